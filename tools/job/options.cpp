#include "tools/job/options.h"

#include <limits>

#include "engine/study/safety_integrity.h"
#include "engine/study/sensitivity.h"
#include "parsers/model_format.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/text/suggestion.h"
#include "tools/job/option_section.h"

namespace ratebound {
namespace {

using Options = std::vector<JobOption>;
using enum JobOption::Form;

constexpr std::uint64_t kAnyCount = std::numeric_limits<std::uint64_t>::max();

JobOption& declared(Options& options, const char* name) {
  return *std::ranges::find(options, name, &JobOption::name);
}

double positive_in(const GivenValue& given, std::string_view what) {
  if (!(given.real() > 0 && std::isfinite(given.real())))
    throw InputError(fmt::format("expected a positive {}, but found '{}'", what, given.text()));
  return given.real();
}

void remove_options(Options& options, std::initializer_list<std::string_view> names) {
  std::erase_if(options, [&](const JobOption& each) { return std::ranges::count(names, each.name) > 0; });
}

void add_model_options(Options& options, Job& to) {
  OptionSection section(options, to, "Model and measures");
  section
      .input("MODEL", "FILE", to.problem.model,
             "A CTMC in PRISM (.sm, .prism, .pm) or JANI (.jani), reactions in SBML (.xml) or as\ntext "
             "(.ant), or a fault tree in Galileo (.dft), Storm's JSON or Open-PSA (.xml)")
      .is_required = true;
  const auto set_property_file = [&to](const GivenValue& given) {
    if (!to.problem.property_file.empty())
      throw InputError(fmt::format("only one file of properties is taken, but there are {} and {}",
                                   to.problem.property_file.name(), given.text()));
    to.inputs.push_back(to.problem.property_file = given.input());
  };
  const auto add_file = [&to, set_property_file](const GivenValue& given) {
    if (extension_of(given.text()) != ".xml") return set_property_file(given);
    to.inputs.push_back(to.problem.model_parts.emplace_back(given.input()));
  };
  section.add("PROPERTIES", "FILE", "The same as --props, or further files (.xml) of an Open-PSA model",
              add_file, kRepeated);
  section.texts("--prop", "TEXT", to.problem.properties,
                "A measure, such as 'P=? [ F<=10 \"down\" ]'; repeatable");
  section.add("--props", "FILE",
              "A property file or a table of measures \n"
              "[a JANI model's own, else properties.csv or .xlsx beside MODEL]",
              set_property_file);
  section.texts("--select", "NAME|POSITION", to.problem.selections,
                "Only this measure, counted from 1; repeatable");
  const auto add_constants = [&to](const GivenValue& given) {
    std::ranges::move(parse_constants({to.constant_texts.emplace_back(given.text())}),
                      std::back_inserter(to.problem.typed_constants));
  };
  section.add(
      "--const", "A=1,...",
      "Set or override constants; N=1:4, T=0:0.5:10 or T=1,2,8 gives\none result for each value; repeatable",
      add_constants, kRepeated);
  section.input("--initial", "uniform|FILE", to.problem.initial,
                "Weights for a model with several initial states");
  section.text("--top", "NAME", to.problem.top,
               "The element of a fault tree that \"failed\" means [the tree's own top]");
  section.add("--mission", "T",
              "The time of a tree's usual measures: its chance to be failed then, or on\naverage until then "
              "if events are tested [8760]",
              [&to](const GivenValue& given) { to.problem.mission = positive_in(given, "time"); });
}

void add_molecules_option(Options& options, Job& to) {
  OptionSection(options, to, "Model and measures")
      .add("--molecules", "N", "How many one unit of a network's substance is [1, or Avogadro's for a cell]",
           [&to](const GivenValue& given) { to.problem.molecules = positive_in(given, "number"); });
}

void add_schedule_options(Options& options, Job& to) {
  OptionSection section(options, to, "Schedule");
  ScheduleRequest& schedule = to.problem.schedule;
  const auto add_action = [&schedule](bool is_periodic) {
    return [&schedule, is_periodic](const GivenValue& given) {
      schedule.actions.push_back({is_periodic, given.text()});
    };
  };
  section.add("--every", "ACTION=PERIOD",
              "Fire an action at these times in place of its rate, such as test=8760 or\n'test=8760 from "
              "4380'; repeatable",
              add_action(true), kRepeated);
  section.add("--at", "ACTION=TIME,...", "The same at single times; repeatable", add_action(false),
              kRepeated);
  section.texts(
      "--profile", "CONSTANT=FACTOR", schedule.profiles,
      "Multiply a constant by a function of the time, such as\n'contact=time<30 ? 1 : 0.3'; repeatable");
  section.input("--profiles", "FILE", schedule.profile_table,
                "A table with a column time, and one of factors for each constant");
}

void add_find_option(Options& options, Job& to) {
  OptionSection(options, to, "Model and measures")
      .add("--find", "CONSTANT=LOW:HIGH", "For each requirement, the constant's value at which it changes",
           [&to](const GivenValue& given) { to.problem.find = given.text(); });
}

void add_against_option(Options& options, Job& to) {
  OptionSection(options, to, "Model and measures")
      .inputs("--against", to.problem.against, "Another model, with the same measures and draws; repeatable");
}

// "20%" or 0.2.
double share_in(const GivenValue& given) {
  const std::string text = given.text();
  const double share = text.ends_with('%') ? given.split_at('%')[0].real() / 100 : given.real();
  if (!(share > 0 && share <= 1))
    throw InputError(
        fmt::format("expected a share above 0 and up to 100%, such as 20% or 0.2, but found '{}'", text));
  return share;
}

void add_sampling_options(Options& options, Job& to) {
  OptionSection section(options, to, "Sampling");
  section.add(
      "--param", "TEXT",
      "A distribution, such as 'k=normal(0.05,0.002)', 'k=events(3, 20000)' or\n"
      "'k=lognormal(median=3e-5, ef=3)'; repeatable. Also trials, uniform,\n"
      "loguniform, gamma, beta, triangular, integers, poisson, 1/... for a\nreciprocal, and a formula such "
      "as 'beta=R0*gamma'",
      [&to](const GivenValue& given) {
        if (is_parameter_formula(given.text())) return to.problem.formulas.push_back(given.text());
        to.sampling.distributions.push_back(parse_parameter_option(given.text()));
      },
      kRepeated);
  section.input("--params", "FILE", to.sampling.table,
                "A table of distributions, or none [parameters.csv or .xlsx beside MODEL]");
  section.inputs("--samples", to.sampling.draws,
                 "Your own draws, one column a parameter; repeatable, as for a file a chain");
  section.count("--thin", to.sampling.thin, 1, kMaxBoundSamples,
                "Take only every N-th row of --samples [as independence needs]");
  section.add("--vary", "20%", "Draw each constant of the rates uniformly, within this share of its value",
              [&to](const GivenValue& given) { to.sampling.vary = share_in(given); });
  section.count("-n", to.sampling.samples, 1, kMaxBoundSamples,
                "Number of samples [100, or all rows of --samples]");
  section.count("--seed", to.sampling.seed, 0, kAnyCount, "The same seed gives the same samples [1]");
}

void add_table_form_options(Options& options, Job& to) {
  ObservationRequest& request = to.problem.observations;
  OptionSection section(options, to, "Observations");
  section.texts("--observe", "COLUMN=LAW", request.gauges,
                "A column of noisy readings, such as 'cases=binomial(i, 0.4)'; also\npoisson(mean), "
                "negbinomial(mean, size), normal(mean, sd); repeatable");
  section.add(
      "--start", "initial|first-row",
      "A unit starts as the model does at time 0, or as its first row says [initial]",
      [&request](const GivenValue& given) {
        if (given.text() != "initial" && given.text() != "first-row")
          throw InputError(fmt::format("expected initial or first-row, but found '{}'", given.text()));
        request.starts_at_first_row = given.text() == "first-row";
      });
  section.flag("--complete", request.is_complete,
               "Each change of a variable's column has an exact row, as in a full log of\nfailures and "
               "repairs. Otherwise anything may happen between rows");
  section.texts("--ignore", "COLUMN", request.ignored, "Pass over this column; repeatable");
}

void add_history_options(Options& options, Job& to) {
  OptionSection(options, to, "Observations")
      .input("--given", "FILE", to.problem.observations.history,
             "What was seen of one unit. The measures start after its last row");
  add_table_form_options(options, to);
}

void add_data_options(Options& options, Job& to) {
  OptionSection(options, to, "Observations")
      .input("--data", "FILE", to.problem.observations.data,
             "What was seen of some units. The rates are then drawn from their posterior");
  add_history_options(options, to);
}

void add_fit_options(Options& options, Job& to) {
  to.problem.needs_measures = false;
  remove_options(options, {"--prop", "--props", "--select", "--mission", "--samples", "--thin", "-n",
                           "--given", "--epsilon", "--floor", "--verbose", "--method", "--no-split",
                           "--no-reduce", "--x-label", "--y-label"});
  declared(options, "PROPERTIES").help = "Further files (.xml) of an Open-PSA model";
  declared(options, "--data").help =
      "What was seen: columns unit, time, and one for each variable or reading";
  declared(options, "--data").is_required = true;
  to.sampling.samples = 1000;
  OptionSection(options, to, "Sampling")
      .count("-n", to.sampling.samples, 0, kMaxBoundSamples,
             "Number of independent draws; 0 for the maximum alone [1000]");
  OptionSection(options, to, "Output")
      .text("--out", "DIR", to.out, "Where to write [results/<the model's stem>-fit]");
}

void add_solver_options(Options& options, Job& to) {
  SolverOptions& solver = to.study.solver;
  OptionSection section(options, to, "Accuracy and limits");
  section.real("--epsilon", "X", solver.accuracy.epsilon,
               fmt::format("Each value is within epsilon * |value| + floor [{}]", solver.accuracy.epsilon));
  section.real("--floor", "X", solver.accuracy.floor,
               fmt::format("The absolute part of that error [{}]", solver.accuracy.floor));
  OptionSection(options, to, "Output")
      .flag("--verbose", to.verbose, "List the numerical methods that ran, their steps and why they stopped");
  section.choice("--method", solver.method, "textbook is the slow, plain reference");
  section.flag("--no-split", solver.split, "Solve a fault tree as one chain, as a cross-check", false);
  section.flag("--no-reduce", solver.reduce,
               "Build the whole chain: no symmetry, no lumping, no following of the mass", false);
  section.count("--max-states", solver.max_states, 1, kAnyCount,
                fmt::format("Give up on a larger chain [{}]", solver.max_states));
  section.count("--max-steps", solver.max_steps, 1, kAnyCount,
                fmt::format("Give up on a pass with more steps [{}]", solver.max_steps));
}

void add_precision_options(Options& options, Job& to) {
  OptionSection section(options, to, "Partial models");
  section.real("--precision", "GAP", to.study.precision.gap,
               "Solve a part of the model, for intervals with this relative gap");
  section.choice("--partial", to.study.precision.route,
                 "Explore from the model's text, or cut down the whole chain");
}

void add_simulation_option(Options& options, Job& to) {
  constexpr std::uint64_t kMostPaths = 1'000'000'000;
  OptionSection(options, to, "Simulation")
      .count("--simulate", to.study.solver.simulation.paths, 1, kMostPaths,
             "Follow so many paths of each chain in place of solving it. A sample's\nintervals then all hold "
             "with 99.9% confidence")
      .placeholder = "PATHS";
}

void add_path_seed_option(Options& options, Job& to) {
  OptionSection(options, to, "Simulation")
      .count("--seed", to.sampling.seed, 0, kAnyCount, "The same seed gives the same paths [1]");
}

void add_forecast_options(Options& options, Job& to) {
  to.study.solver.simulation = {.paths = 1, .is_forecast = true};
  remove_options(options, {"PROPERTIES", "--prop", "--props", "--select", "--mission", "--require",
                           "--epsilon", "--floor", "--no-split", "--no-reduce", "--max-states"});
  declared(options, "--eta").help = "The band holds a fresh path with this probability [0.95]";
  declared(options, "-n").help = "Number of paths, each with its own draw of the rates [as --eta needs]";
  declared(options, "--max-steps").help =
      fmt::format("Give up on a path with more jumps [{}]", to.study.solver.max_steps);
  declared(options, "--out").help = "Where to write [results/<the model's stem>-forecast]";
  OptionSection section(options, to, "Model and measures");
  section.texts("--show", "EXPRESSION", to.problem.shown,
                "A variable, or an expression such as 's+i'; repeatable");
  const auto add_times = [&times = to.problem.times](const GivenValue& given) {
    for (const double time : parse_numbers(make_source("", given.text()))) {
      if (time < 0) throw InputError(fmt::format("a time must not be negative, but there is {}", time));
      times.push_back(time);
    }
  };
  section.add("--times", "A:STEP:B,...", "At which times, such as 0:1:60 or 7,14,28", add_times, kRepeated);
}

void complete_forecast(Job& job) {
  std::vector<double>& times = job.problem.times;
  if (job.problem.shown.empty() || times.empty())
    throw InputError("forecast needs what to show and when, as in --show i --times 0:1:60");
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  GuaranteeOptions& guarantee = job.study.guarantee;
  if (!guarantee.eta && guarantee.rhos.empty() && guarantee.shape.kind == Shape::kBox) guarantee.eta = 0.95;
}

void add_refinement_options(Options& options, Job& to) {
  OptionSection section(options, to, "Partial models");
  section.flag("--refine", to.study.precision.refine, "Solve exactly the samples that matter to the regions");
  section.real("--refine-precision", "GAP", to.study.precision.refined_gap,
               "Refine them to this gap instead");
}

void add_bound_options(Options& options, Job& to) {
  OptionSection section(options, to, "Guarantee");
  section.reals("--beta", to.study.guarantee.betas, "Confidence levels, between 0 and 1 [0.9,0.99,0.999]");
  section.choice("--bound", to.study.guarantee.bound, "The polynomial that gives eta");
}

void add_shape_option(Options& options, Job& to) {
  OptionSection(options, to, "Shape")
      .choice("--shape", to.study.guarantee.shape.kind, "The regions' shape [box]");
}

void add_region_options(Options& options, Job& to) {
  add_bound_options(options, to);
  OptionSection section(options, to, "Guarantee");
  section.reals("--rho", to.study.guarantee.rhos,
                "Costs of relaxation: above 1 a region holds all samples, and lower values\n"
                "give smaller regions with a lower eta [up to ten, from 2 down]");
  section.real("--eta", "X", to.study.guarantee.eta,
               "One box that holds a fresh sample with this probability, in place of --rho.\n"
               "Without -n, run takes as many samples as that needs");
  section.choice("--side", to.study.guarantee.side, "With --eta, which bounds to give [both]");
  section.real("--require", "X", to.study.requirement.share,
               "Exit with 3 unless the Boolean measures hold for this share of the rates.\n"
               "Without -n, run samples until that is clear");
  section.choice("--lp", to.study.guarantee.lp, "Order statistics, or the simplex method");
  section.flag("--baseline", to.study.guarantee.baseline, "Also bound measure by measure, for comparison");
  add_shape_option(options, to);
  OptionSection shapes(options, to, "Shape");
  ShapeOptions& shape = to.study.guarantee.shape;
  shapes.count("--facets", shape.facets, 1, kAnyCount,
               "Number of facets [for two measures: 9 on a front, 8 all round]");
  const auto add_signs = [&shape](const GivenValue& given) {
    for (const GivenValue& sense : given.split_at(',')) {
      if (sense.text() != "max" && sense.text() != "min")
        throw InputError(fmt::format("expected max or min, but found '{}'", sense.text()));
      shape.signs.push_back(sense.text() == "max" ? 1 : -1);
    }
  };
  shapes.add("--sense", "max,min,...", "For a Pareto front, whether each measure is maximised [all max]",
             add_signs, kRepeated);
  shapes.input("--directions", "FILE", to.directions,
               "Your own facet normals: a row each, a column a measure");
  shapes.reals("--scales", shape.scales, "The unit of each measure [its range over 8 further samples]");
  OptionSection(options, to, "Output")
      .text("--out", "DIR", to.out, "Where to write [results/<the input's stem>]");
}

void add_figure_options(Options& options, Job& to) {
  OptionSection section(options, to, "Figures");
  section.text("--title", "TEXT", to.labels.title, "Of the report and the figures [the measure]");
  section.text("--x-label", "TEXT", to.labels.x_label, "Of each curve, or of the only figure");
  section.text("--y-label", "TEXT", to.labels.y_label, "Likewise");
  section.text("--time-unit", "TEXT", to.labels.time_unit,
               "Such as hours. It labels the axis, and converts nothing");
}

void add_general_options(Options& options, Job& to) {
  OptionSection section(options, to, "Output");
  section.flag("--json", to.json, "Print one JSON document instead of a table");
  section.flag("--quiet", to.quiet, "No progress bar, and notices only in JSON and the report");
  OptionSection(options, to, "Accuracy and limits")
      .count("--threads", to.study.threads, 1, kMaxThreads, "Results do not depend on it [all usable CPUs]");
}

void add_resume_option(Options& options, Job& to) {
  OptionSection(options, to, "Output")
      .flag("--resume", to.resume, "Solve only what an earlier job with this --out has not");
}

void add_shard_option(Options& options, Job& to) {
  OptionSection(options, to, "Sampling")
      .add("--shard", "I/N", "Solve part I of N, counted from 0; `region` merges them",
           [&to](const GivenValue& given) {
             const std::vector<GivenValue> parts = given.split_at('/');
             if (parts.size() != 2)
               throw InputError(fmt::format("expected I/N, such as 0/8, but found '{}'", given.text()));
             to.study.shard = {parts[0].count(0, kMaxBoundSamples), parts[1].count(1, kMaxBoundSamples)};
           });
}

void add_solve_output(Options& options, Job& to) {
  OptionSection(options, to, "Output")
      .text("--out", "FILE.csv", to.out, "Where to write the solutions")
      .is_required = true;
}

void add_sensitivity_output(Options& options, Job& to) {
  OptionSection(options, to, "Output")
      .text("--out", "DIR", to.out,
            "Where to write; FILE.csv for the indices alone [results/<the model's stem>-sensitivity]");
  declared(options, "-n").help = fmt::format(
      "Number of samples; each takes k + 2 solves for k parameters [{}]", kUsualSensitivitySamples);
  // Taken only to say why they do not work.
  for (const char* name : {"--samples", "--thin", "--shard"}) declared(options, name).heading = "";
}

void add_ranking_options(Options& options, Job& to) {
  OptionSection(options, to, "Model and measures")
      .add("--time", "T|inf", "Short for --prop 'P=? [ F=T \"failed\" ]', or the long run",
           [&to](const GivenValue& given) {
             to.problem.properties.push_back(given.text() == "inf"
                                                 ? R"(S=? [ "failed" ])"
                                                 : fmt::format(R"(P=? [ F={} "failed" ])", given.real()));
           });
  OptionSection(options, to, "Output")
      .text("--out", "DIR", to.out, "Where to write [results/<the tree's stem>-<the command>]");
  declared(options, "--verbose").heading = "";
}

void add_cut_set_options(Options& options, Job& to) {
  constexpr std::uint64_t kMostListedSets = 1'000'000;
  to.cut_sets.most = 0;  // Until the other two are known.
  OptionSection section(options, to, "Listed sets");
  section.count("--order", to.cut_sets.order, 1, kAnyCount, "Only those with at most so many events");
  section.add("--cutoff", "P", "Only those with at least this probability", [&to](const GivenValue& given) {
    if (!((to.cut_sets.cutoff = given.real()) >= 0))
      throw InputError(fmt::format("expected a probability, but found '{}'", given.text()));
  });
  section.count("--list", to.cut_sets.most, 1, kMostListedSets,
                "At most so many, the likeliest first [100, or with either of those 10000]");
}

void add_safety_options(Options& options, Job& to) {
  SafetyTarget& target = to.safety.emplace();
  remove_options(options, {"--prop", "--props", "--select", "--initial", "--bound", "--given"});
  declared(options, "MODEL").help = "A fault tree in Galileo (.dft), Storm's JSON (.json) or Open-PSA (.xml)";
  declared(options, "PROPERTIES").help = "Further files (.xml) of an Open-PSA model";
  declared(options, "--mission").help = "The lifetime of the safety function, in hours";
  declared(options, "--mission").is_required = true;
  declared(options, "--find").help =
      "In place of the measures, the constant's value up to which --want is met";
  OptionSection section(options, to, "Guarantee");
  section.count("--want", target.level, 1, kHighestLevel, "Exit with 3 unless this SIL is met");
  section.choice("--demand", target.demand, "The mode of operation, in which PFDavg or PFH decides [low]");
  to.study.guarantee.eta = 0.95;
  section.real("--eta", "X", to.study.guarantee.eta,
               "The bounds hold a fresh sample with this probability [0.95]");
  section.choice("--side", to.study.guarantee.side, "Which bounds to give [both, or with --find the lower]");
  OptionSection(options, to, "Output")
      .text("--out", "DIR", to.out, "Where to write [results/<the tree's stem>-sil]");
}

void set_safety_measures(Job& job, const SafetyTarget& target) {
  ProblemRequest& request = job.problem;
  if (!request.mission)
    throw InputError("sil needs the lifetime of the safety function, as in --mission 87600");
  if (!request.property_file.empty())
    throw InputError(
        fmt::format("sil has its own measures, so it cannot take {}", request.property_file.name()));
  if (!request.find.empty() && !target.level)
    throw InputError("--find needs the SIL that must be met, as in --want 2");
  if (request.find.empty() && job.study.guarantee.side == Side::kLower)
    throw InputError("--side: a SIL needs the upper bounds");
  if (!request.find.empty() && std::ranges::count(job.arguments, "--side") == 0)
    job.study.guarantee.side = Side::kLower;
  request.properties =
      safety_properties(std::exchange(request.mission, {}).value_or(0), target, !request.find.empty());
}

void add_walk_options(Options& options, Job& to) {
  constexpr std::uint64_t kMostShownSteps = 10'000;
  OptionSection section(options, to, "Walkthrough");
  section.real("--rate", "Q", to.walk.rate, "The uniformisation rate [the largest exit rate]");
  section.count("--steps", to.walk.steps, 1, kMostShownSteps,
                "How many steps to show [4 iterates, and 15 terms of the sum]");
  declared(options, "--epsilon").help =
      "The Poisson weights that are left out add up to at most this [1e-06]";
  declared(options, "--floor").heading = "";
}

void add_table_input(Options& options, Job& to) {
  OptionSection section(options, to, "Input");
  section
      .inputs("TABLE", to.tables,
              "The shards or solutions of `solve`, or any table with one column a measure")
      .is_required = true;
  section.count("--seed", to.study.seed, 0, kAnyCount, "Picks the rows that --eta or a shape sets aside [1]");
}

// Such as "4", "1,2,5" or "0:2:20".
std::vector<std::uint64_t> counts_in(const GivenValue& given, std::uint64_t least) {
  constexpr std::size_t kLongestList = 10'000;
  std::vector<std::uint64_t> counts;
  for (const GivenValue& item : given.split_at(',')) {
    const std::vector<GivenValue> parts = item.split_at(':');
    const std::uint64_t first = parts.front().count(least, kMaxBoundSamples),
                        last = parts.back().count(first, kMaxBoundSamples),
                        step = parts.size() > 2 ? parts[1].count(1, kMaxBoundSamples) : 1;
    if (parts.size() > 3 || counts.size() + (last - first) / step >= kLongestList)
      throw InputError(fmt::format("expected start:step:end with at most {} values, but found '{}'",
                                   kLongestList, item.text()));
    for (std::uint64_t count = first; count <= last; count += step) counts.push_back(count);
  }
  return counts;
}

void add_bound_input(Options& options, Job& to) {
  OptionSection section(options, to, "Input");
  section
      .add("-n", "N,A:STEP:B", "Number of samples, or a list or range of them",
           [&to](const GivenValue& given) { to.sample_counts = counts_in(given, 1); })
      .is_required = true;
  section
      .add("--complexity", "N,A:STEP:B", "Number of critical samples, or a list or range",
           [&to](const GivenValue& given) { to.complexities = counts_in(given, 0); })
      .is_required = true;
}

void add_plan_input(Options& options, Job& to) {
  OptionSection section(options, to, "Input");
  section.real("--eta", "X", to.eta, fmt::format("The containment probability to reach [{}]", to.eta));
  section
      .count("--complexity", to.complexity, 0, kMaxBoundSamples,
             "Number of critical samples, as a small run shows it")
      .is_required = true;
}

void add_validation_option(Options& options, Job& to) {
  OptionSection(options, to, "Guarantee")
      .count("--validate", to.study.validation_samples, 1, kMaxBoundSamples,
             "Solve N fresh samples, and report the share in each region");
}

void add_vector_option(Options& options, Job& to) {
  OptionSection(options, to, "Output")
      .text("--vector", "FILE.csv", to.vector_file,
            "Also write a row for each state: printall's values, or the transient or\n"
            "long-run distribution");
}

void add_export_option(Options& options, Job& to) {
  OptionSection(options, to, "Output")
      .text("--out", "DIR", to.out, "Also write the chain as DOT, .tra and .sta, and figures");
}

}  // namespace

const std::vector<JobCommand>& commands() {
  static const std::vector<JobCommand> all{
      {JobKind::kRun,
       "run",
       "Sample, solve, find prediction regions, bound them and write the results",
       "  ratebound run models/sir/sir.sm -n 400\n"
       "  ratebound run model.sm model.csl --vary 20% --eta 0.95\n"
       "  ratebound run models/sir/sir.sm --prop 'P=? [ F<=T \"over\" ]' --const T=10:5:60 \\\n"
       "      --param 'contact=uniform(0.4,0.8)' --beta 0.99 --rho 2,0.4",
       {add_model_options, add_against_option, add_find_option, add_molecules_option, add_schedule_options,
        add_sampling_options, add_data_options, add_region_options, add_validation_option, add_solver_options,
        add_precision_options, add_refinement_options, add_simulation_option, add_figure_options,
        add_resume_option}},
      {JobKind::kRun,
       "forecast",
       "Find a band that holds one future path, by chance and uncertain rates together",
       "  ratebound forecast models/town/town.ant --show I --times 0:2:160\n"
       "  ratebound forecast models/sir/sir.sm --show infected --show 'susceptible+infected' --times 0:1:60",
       {add_model_options, add_against_option, add_molecules_option, add_schedule_options,
        add_sampling_options, add_data_options, add_region_options, add_validation_option, add_solver_options,
        add_forecast_options, add_figure_options, add_resume_option}},
      {JobKind::kFit,
       "fit",
       "Find what observations say about the rates: the maximum, and posterior draws",
       "  ratebound fit models/pumps/pumps.sm --data models/pumps/log.csv\n"
       "  ratebound fit model.sm --data counts.csv --observe 'cases=binomial(i, p)' --param 'p=beta(4,6)'",
       {add_model_options, add_molecules_option, add_schedule_options, add_sampling_options, add_data_options,
        add_solver_options, add_figure_options, add_fit_options}},
      {JobKind::kSolve,
       "solve",
       "The first half of run: write each sample's measures to a table",
       "  ratebound solve models/queue/queue.sm -n 1000 --out queue.csv",
       {add_model_options, add_against_option, add_find_option, add_molecules_option, add_schedule_options,
        add_sampling_options, add_data_options, add_solver_options, add_precision_options,
        add_simulation_option, add_shape_option, add_shard_option, add_solve_output, add_resume_option}},
      {JobKind::kRegion,
       "region",
       "The second half of run: regions and bounds for a table of solutions",
       "  ratebound region queue.csv --rho 2,0.4,0.1 --beta 0.99\n"
       "  ratebound region parts/part*.csv --out results/merged",
       {add_table_input, add_region_options, add_figure_options}},
      {JobKind::kSensitivity,
       "sensitivity",
       "Find which parameter explains how much of each measure's variance",
       "  ratebound sensitivity models/sir/sir.sm\n"
       "  ratebound sensitivity model.sm model.csl --vary 20% -n 4000",
       {add_model_options, add_against_option, add_find_option, add_molecules_option, add_schedule_options,
        add_sampling_options, add_solver_options, add_precision_options, add_shard_option, add_figure_options,
        add_sensitivity_output, add_resume_option}},
      {JobKind::kImportance,
       "importance",
       "Rank a fault tree's basic events by how much they matter to its failure",
       "  ratebound importance models/feedwater/feedwater.xml\n"
       "  ratebound importance models/station/station.dft --time inf",
       {add_model_options, add_sampling_options, add_solver_options, add_figure_options, add_ranking_options,
        add_resume_option}},
      {JobKind::kCutSets,
       "cutsets",
       "Count a fault tree's minimal cut sets, and list the likeliest",
       "  ratebound cutsets models/feedwater/feedwater.xml\n"
       "  ratebound cutsets models/station/station.dft --time inf --order 2",
       {add_model_options, add_cut_set_options, add_sampling_options, add_solver_options, add_figure_options,
        add_ranking_options, add_resume_option}},
      {JobKind::kRun,
       "sil",
       "Bound a safety function's PFDavg, its peak and PFH, and judge its SIL",
       "  ratebound sil models/overpressure/overpressure.dft --mission 87600 --want 2\n"
       "  ratebound sil models/overpressure/overpressure.dft --mission 87600 --want 2 --find gap=730:87600",
       {add_model_options, add_against_option, add_find_option, add_sampling_options, add_data_options,
        add_bound_options, add_safety_options, add_solver_options, add_figure_options, add_resume_option}},
      {JobKind::kCheck,
       "check",
       "Model-check one chain, with every parameter set by --const",
       "  ratebound check models/queue/queue.sm --const arrival=0.3,service=0.25 --prop 'S=? [ \"full\" ]'",
       {add_model_options, add_against_option, add_find_option, add_molecules_option, add_schedule_options,
        add_history_options, add_solver_options, add_precision_options, add_simulation_option,
        add_path_seed_option, add_vector_option}},
      {JobKind::kExplain,
       "explain",
       "Walk through one transient analysis step by step, and export the chain",
       "  ratebound explain models/lamp/lamp.sm --const fail=1,replace=3 --out results/lamp",
       {add_model_options, add_molecules_option, add_schedule_options, add_solver_options, add_walk_options,
        add_export_option}},
      {JobKind::kInfo,
       "info",
       "Count a model's states and transitions; list its labels, rewards and what can be set",
       "  ratebound info models/sir/sir.sm",
       {add_model_options, add_molecules_option, add_schedule_options, add_solver_options}},
      {JobKind::kBound,
       "bound",
       "Compute eta from the number of samples and the complexity",
       "  ratebound bound -n 25 --complexity 4 --beta 0.9\n"
       "  ratebound bound -n 100 --complexity 0:2:20",
       {add_bound_input, add_bound_options}},
      {JobKind::kPlan,
       "plan",
       "Find the number of samples that reaches a wanted eta",
       "  ratebound plan --eta 0.95 --complexity 6",
       {add_plan_input, add_bound_options}},
  };
  return all;
}

JobBuilder::JobBuilder(const std::string& command) : job_{.arguments = {command}} {
  const JobCommand& syntax = *std::ranges::find(commands(), command, &JobCommand::name);
  job_.command = syntax.command;
  for (const auto add_group : syntax.groups) add_group(options_, job_);
  add_general_options(options_, job_);
}

InputError JobBuilder::unknown_option(const std::string& name) const {
  std::vector<std::string> known;
  std::ranges::transform(options_, std::back_inserter(known), &JobOption::name);
  return InputError(fmt::format("{0} has no option '{1}'{2}\nSee `ratebound {0} --help`.", job_.arguments[0],
                                name, did_you_mean(name, known)));
}

void JobBuilder::set(const std::string& name, std::span<const GivenValue> values) {
  const auto option = std::ranges::find(options_, name, &JobOption::name);
  if (option == options_.end()) throw unknown_option(name);
  try {
    if (option->form != kRepeated && values.size() != 1)
      throw InputError(fmt::format("expected one value, but found {}", values.size()));
    for (const GivenValue& given : values) {
      if ((option->form == kSwitch) != std::holds_alternative<bool>(given.value))
        throw InputError(fmt::format("expected {}, but found '{}'",
                                     option->form == kSwitch ? "true or false" : "a value", given.text()));
      option->store(given);
      if (name.starts_with('-')) job_.arguments.push_back(name);
      if (option->form != kSwitch) job_.arguments.push_back(given.text());
    }
  } catch (const InputError& error) {
    if (!name.starts_with('-') || name == "--const" || name == "--param") throw;  // These quote their place.
    throw InputError(name + ": " + error.what());
  }
}

void JobBuilder::set_constant(const std::string& name, std::span<const GivenValue> values) {
  std::vector<std::string> texts;
  std::vector<double> numbers;
  for (const GivenValue& given : values) {
    texts.push_back(given.text());
    if (const auto* real = std::get_if<double>(&given.value)) numbers.push_back(*real);
    if (std::holds_alternative<std::int64_t>(given.value)) numbers.push_back(given.real());
  }
  const GivenValue written{fmt::format("{}={}", name, fmt::join(texts, ","))};
  if (numbers.size() < values.size())
    return set("--const", {&written, 1});  // Such as true, "1/3" or "0:0.5:10".
  const auto* integer = values.size() == 1 ? std::get_if<std::int64_t>(&values[0].value) : nullptr;
  job_.problem.typed_constants.push_back(integer != nullptr    ? Constant(name, *integer)
                                         : numbers.size() == 1 ? Constant(name, numbers[0])
                                                               : Constant(name, numbers));
  job_.arguments.insert(job_.arguments.end(), {"--const", job_.constant_texts.emplace_back(written.text())});
}

void JobBuilder::set_distribution(ParameterDistribution entry) {
  job_.arguments.insert(job_.arguments.end(),
                        {"--param", entry.name + '=' + entry.distribution.description()});
  job_.sampling.distributions.push_back(std::move(entry));
}

Job JobBuilder::finish() const {
  Job job = job_;
  job.problem.vary = job.sampling.vary.has_value();
  job.study.precision.refine |= job.study.precision.refined_gap.has_value();
  job.study.requirement.until_decided = !job.sampling.samples;
  Simulation& simulation = job.study.solver.simulation;
  simulation.seed = job.sampling.seed;
  job.study.guarantee.miss = simulation.miss();
  if (simulation.is_forecast) complete_forecast(job);
  if (job.command == JobKind::kFit && job.problem.observations.data.empty())
    throw InputError("fit needs the observations, as in --data log.csv");
  if (job.safety) set_safety_measures(job, *job.safety);
  if (const Side side = job.study.guarantee.side; side != Side::kBoth)
    job.problem.find_ends_at = side == Side::kLower ? 1 : -1;
  if (job.cut_sets.most == 0)
    job.cut_sets.most =
        job.cut_sets.cutoff > 0 || job.cut_sets.order != CutSetChoice().order ? 10'000 : CutSetChoice().most;
  validate(job.study);
  return job;
}

}  // namespace ratebound
