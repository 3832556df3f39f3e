// Gives one model's open constants the user's values. Those that remain become its parameters.
#pragma once

#include <map>

#include "engine/model/problem.h"
#include "parsers/constants/constant_values.h"
#include "parsers/constants/loaded_problem.h"
#include "parsers/text/overrides.h"

namespace ratebound {

// One value of a range or list.
struct Setting {
  const Constant* range = nullptr;
  double value = 0;

  [[nodiscard]] std::string text() const;  // Such as "T=10".
};

// Where a measure comes from.
struct MeasureOrigin {
  std::size_t property = 0;       // Its position as written.
  std::vector<Setting> settings;  // Of the constants that only properties read.
};

// The model with one value for each range that it reads.
struct BoundModel {
  // Shared where only a rate or reward differs. Such a constant stays a parameter, which `settings` fixes.
  std::shared_ptr<const Problem> problem;
  std::vector<Setting> settings;
  std::vector<MeasureOrigin> origins;  // By measure.
  // The constants of the rates that Overrides::vary has found, by name. Those with room are parameters.
  std::map<std::string, VariedConstant> varied;
};

// problem.parameters holds every open constant, of any type. Values for other names are passed over, and must
// outlive the result. A range on a constant of the properties repeats each measure that reads it, and ranges
// on the model's own give a model for each combination.
// Throws InputError for a value of the wrong type, and for a needed integer or Boolean without one.
[[nodiscard]] std::vector<BoundModel> bind_constants(Problem problem, std::span<const Constant> values,
                                                     const Overrides& overrides);

}  // namespace ratebound
