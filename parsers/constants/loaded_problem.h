// A problem, with what loading it has found out about its files and constants.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "engine/model/problem.h"
#include "engine/sampling/distribution.h"
#include "parsers/text/input.h"

namespace ratebound {

struct VariedConstant {
  std::string name;
  double value = 0;  // As the model defines it.
  // A draw differs from that by a share of this: the value's size, or for a probability at most 1 - value.
  double room = 0;
};

struct LoadedProblem {
  Problem problem;
  std::vector<Input> files;                          // Every file that was read, the model first.
  std::vector<std::string> fixed_constants;          // The names that the request gave a value.
  std::map<std::string, Expr> defined_constants;     // Those that it might have set, with their own values.
  std::string sought;                                // The constant of ProblemRequest::find.
  std::vector<VariedConstant> varied;                // The parameters that ProblemRequest::vary has made.
  std::vector<ParameterDistribution> distributions;  // Of those that ProblemRequest::draws has made.
  // With ProblemRequest::vary, for the model and then each of `against`: the constants of its rates that have
  // no value but their own, and all its real constants.
  struct Constants {
    std::string file;
    std::set<std::string> own_rates, all;
  };
  std::vector<Constants> constants;
};

}  // namespace ratebound
