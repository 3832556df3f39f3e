// The settings that a message can point to. The libraries do not know what their front end calls a setting,
// so a message holds a marker such as ‹max_states›, which the front end spells: as --max-states, say.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace ratebound {

enum class Option : std::uint8_t {
  kAgainst,
  kBeta,
  kConst,
  kDirections,
  kEpsilon,
  kFacets,
  kFloor,
  kInitial,
  kMaxStates,
  kMaxSteps,
  kNoSplit,
  kParam,
  kPartial,
  kPrecision,
  kProp,
  kProps,
  kRefine,
  kRefinePrecision,
  kRho,
  kScales,
  kSelect,
  kSense,
  kShape,
  kShard,
  kRequire,
  kBaseline,
  kBound,
  kEta,
  kNoReduce,
  kRate,
  kSamples,
  kSide,
  kVary,
  kTop,
  kThin,
  kEvery,
  kAt,
  kProfile,
  kFind,
  kMission,
  kMolecules,
  kSimulate,
  kShow,
  kObserve,
  kIgnore,
  kStart,
  kGiven,
};

// In lower case, with underscores.
[[nodiscard]] std::string_view name_of(Option option);

// The marker, for a message. A `value` shows what to set it to.
[[nodiscard]] std::string mention(Option option, std::string_view value = {});

// The message with each marker replaced. The value is empty where the marker has none.
using OptionSpelling = std::function<std::string(Option option, std::string_view value)>;
[[nodiscard]] std::string spell_options(std::string_view message, const OptionSpelling& spelling);

// The options that a message mentions, in order.
[[nodiscard]] std::vector<Option> options_in(std::string_view message);

}  // namespace ratebound
