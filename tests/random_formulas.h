// Random properties, and a comparison of two ways to solve them.
#pragma once

#include <fmt/format.h>

#include <optional>
#include <random>

#include "tests/model_checks.h"

namespace ratebound {

// Its conditions come in `families`, whose members are alike, such as a=1, b=1 and c=1. It often joins one
// formula about each member, which looks symmetric though no part of it is.
class RandomFormulas {
 public:
  RandomFormulas(std::mt19937& random, std::vector<std::vector<std::string>> families, bool has_rewards)
      : random_(random), families_(std::move(families)), has_rewards_(has_rewards) {}

  std::string property() { return random_() % 3 == 0 ? truth(2) : number(2); }

 private:
  std::string pick(const std::vector<std::string>& choices) { return choices[random_() % choices.size()]; }

  // One copy of `pattern` for each member of a family, with that in place of #.
  std::string for_each_member(const std::string& pattern, const std::string& separator) {
    std::vector<std::string> copies;
    for (const std::string& member : families_[random_() % families_.size()]) {
      std::string& copy = copies.emplace_back();
      for (const char letter : pattern) copy += letter == '#' ? '(' + member + ')' : std::string(1, letter);
    }
    return fmt::format("({})", fmt::join(copies, separator));
  }

  std::string condition(int depth) {
    switch (random_() % (depth > 0 ? 8 : 6)) {
      case 0: return pick(families_[random_() % families_.size()]);
      case 1: return "!" + for_each_member("#", " | ");
      case 2: return for_each_member("#", " & ");
      case 3: return for_each_member("(# ? 1 : 0)", " + ") + ">=2";
      case 6: return truth(depth - 1);
      default: return for_each_member("#", " | ");
    }
  }

  // What stands in the brackets of P.
  std::string path(const std::string& goal, int depth) {
    const std::string bound = pick({"<=0.6", "<=1.3", "=0.8", "[0.3,0.9]", ""});
    switch (random_() % 8) {
      case 0:
        return fmt::format("({}) U{} ({})", condition(depth), bound.starts_with('=') ? "" : bound, goal);
      case 1: return fmt::format("G{} !({})", bound.starts_with('=') ? "" : bound, goal);
      case 2: return has_rewards_ ? fmt::format("X ({})", goal) : fmt::format("F ({})", goal);
      default: return fmt::format("F{} ({})", bound, goal);
    }
  }

  std::string query(const std::string& goal, const std::string& relation, int depth) {
    switch (random_() % 6) {
      case 0: return fmt::format("S{} [ {} ]", relation, goal);
      case 1: return fmt::format("T{} [ F ({}) ]", relation, goal);
      default: return fmt::format("P{} [ {} ]", relation, path(goal, depth));
    }
  }

  std::string relation() { return pick({">0.137", "<0.371", ">=0.613", "<=0.877", ">0", ">=1"}); }

  std::string truth(int depth) {
    if (random_() % 3 == 0) return for_each_member(query("#", relation(), 0), pick({" & ", " | "}));
    return query(condition(depth), relation(), depth);
  }

  std::string number(int depth) {
    switch (random_() % (depth > 0 ? 9 : 3)) {
      case 2: return has_rewards_ ? pick({"R=? [ C<=2 ]", "R=? [ I=0.7 ]", "R=? [ S ]"}) : number(0);
      case 3: return for_each_member(query("#", "=?", 0), pick({" * ", " + "}));
      case 4: return pick({"min", "max"}) + for_each_member(query("#", "=?", 0), ", ");
      case 5:
        return fmt::format("{} [ {} ]", pick({"P=?", "T=?"}), for_each_member("(F #)", pick({" & ", " | "})));
      case 6: return fmt::format("({} {} {})", number(depth - 1), pick({"+", "*"}), number(depth - 1));
      case 7:
        return has_rewards_ ? fmt::format("filter({}, {}, {})", pick({"min", "max", "avg", "sum"}), number(0),
                                          condition(0))
                            : number(0);
      default: return query(condition(depth), "=?", depth);
    }
  }

  std::mt19937& random_;
  std::vector<std::vector<std::string>> families_;
  bool has_rewards_;  // A fault tree has none, and its steps and states are not defined either.
};

// Returns false if the plain way has no answer, as for a threshold that the value meets exactly.
inline bool agrees_with_plain(const Problem& problem, const SolverOptions& shortcut,
                              const SolverOptions& plain, Summary* methods = nullptr) {
  const Sample only{.values = std::vector(problem.parameters.size(), 1.0)};
  std::optional<Estimate> truth;
  try {
    truth = make_solver(problem, plain)->solve({&only, 1})[0][0];
  } catch (const InputError&) {
  } catch (const LimitError&) {
  }
  const bool is_truth = problem.measures[0].formula->type == Type::kBool;
  if (!truth || (is_truth && truth->error > 0)) return false;
  const BatchSolution solved = make_solver(problem, shortcut)->solve_at_once({&only, 1});
  if (methods != nullptr) methods->add(solved.summary);
  const Estimate& found = solved.solutions[0][0];
  INFO(found.value, " +- ", found.error, " against ", truth->value, " +- ", truth->error);
  CHECK((found.value == truth->value ||
         std::abs(found.value - truth->value) <= found.error + truth->error + 1e-14));
  return true;
}

}  // namespace ratebound
