#include "tests/fuzz/readers.h"

#include "engine/checking/solver.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/tables/measure_table.h"
#include "parsers/tables/solution_file.h"

namespace ratebound {
namespace {

SolverOptions small_limits() { return {.max_states = 300, .max_steps = 2000}; }

constexpr const char* kModelForProperties = R"(ctmc const int top = 3;
module m n : [0..top]; b : bool; [up] n<top -> 2 : (n'=n+1); [] n>0 & !b -> 1 : (n'=n-1) + 0.5 : (b'=true); endmodule
label "full" = n=top; rewards "r" true : n; [up] true : 1; endrewards)";

void read_model(const std::string& name, std::string_view bytes, bool needs_measures) {
  const Problem problem =
      load_problem(make_source(name, std::string(bytes)), {.needs_measures = needs_measures}).problem;
  static_cast<void>(measure_size(problem, small_limits()));
}

// Its laws show their faults only when they are evaluated.
void read_and_solve_tree(std::string_view bytes) {
  const Problem problem =
      load_problem(make_source("m.xml", std::string(bytes)), {.draws = bytes.size() % 2 == 0}).problem;
  const Sample only{.values = std::vector(problem.parameters.size(), 0.5)};
  static_cast<void>(make_solver(problem, small_limits())->solve({&only, 1}));
}

void read_and_simulate(const std::string& name, std::string_view bytes) {
  const Problem problem =
      load_problem(make_source(name, std::string(bytes)), {.shown = {"A"}, .times = {1, 5}}).problem;
  const Sample only{.values = std::vector(problem.parameters.size(), 0.5)};
  static_cast<void>(make_solver(problem, {.max_steps = 2000, .simulation = {1, true}})->solve({&only, 1}));
}

// The first line is a periodic action, and the second a profile.
void read_schedule(std::string_view bytes) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  const ScheduleRequest schedule{{{true, std::string(bytes.substr(0, end))}},
                                 {std::string(bytes.substr(end))}};
  const char* model =
      "ctmc const double c = 1; module m n : [0..3]; [] n<3 -> c : (n'=n+1); [a] true -> (n'=0); endmodule";
  const Problem problem =
      load_problem(make_source("m.sm", model), {.properties = {"R{n}=? [ C<=4 ]"}, .schedule = schedule})
          .problem;
  const Sample only;
  static_cast<void>(make_solver(problem, small_limits())->solve({&only, 1}));
}

void read_properties(std::string_view bytes) {
  const Problem problem =
      load_problem(make_source("m.sm", kModelForProperties), {.properties = {std::string(bytes)}}).problem;
  const Sample only{.values = std::vector(problem.parameters.size(), 1.0)};
  static_cast<void>(make_solver(problem, small_limits())->solve({&only, 1}));
}

// The header decides which kind of table the bytes are tried as.
void read_table(std::string_view bytes) {
  const Input table("table.csv", std::string(bytes));
  if (bytes.starts_with("name")) {
    static_cast<void>(read_distribution_table(table));
  } else if (bytes.starts_with("label")) {
    static_cast<void>(read_measure_table(table));
  } else if (bytes.starts_with("unit")) {
    const Problem problem =
        load_problem(make_source("m.sm", kModelForProperties),
                     {.properties = {R"(P=? [ F<=1 "full" ])"}, .observations = {.history = table}})
            .problem;
    const Sample only{.values = std::vector(problem.parameters.size(), 1.0)};
    static_cast<void>(make_solver(problem, small_limits())->solve({&only, 1}));
  } else {
    static_cast<void>(read_solution_file(table));
  }
}

}  // namespace

std::vector<std::string> fuzzed_readers() {
  return {"prism",     "csl",   "jani",     "galileo", "openpsa",
          "stormjson", "table", "schedule", "sbml",    "reactions"};
}

bool read_as(std::string_view reader, std::string_view bytes) {
  try {
    if (reader == "prism") read_model("m.sm", bytes, false);
    if (reader == "jani") read_model("m.jani", bytes, true);
    if (reader == "galileo") read_model("m.dft", bytes, false);
    if (reader == "openpsa") read_and_solve_tree(bytes);
    if (reader == "stormjson") read_model("m.json", bytes, false);
    if (reader == "sbml" || reader == "reactions")
      read_and_simulate(reader == "sbml" ? "m.xml" : "m.ant", bytes);
    if (reader == "csl") read_properties(bytes);
    if (reader == "schedule") read_schedule(bytes);
    if (reader == "table") read_table(bytes);
    return true;
  } catch (const InputError&) {
    return false;
  } catch (const LimitError&) {
    return false;
  }
}

}  // namespace ratebound
