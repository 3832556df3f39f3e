// Limits that turn a runaway input into a quick refusal. docs/accuracy.md lists them for users.
#pragma once

#include <cstddef>

namespace ratebound {

inline constexpr std::size_t kMaxModelBytes = std::size_t{64} << 20U;  // A model or property file.
inline constexpr std::size_t kMaxNesting = 1000;                       // Depth of one expression.
inline constexpr std::size_t kMaxExpressionSize = 2'000'000;           // Nodes, with formulas expanded.
inline constexpr std::size_t kMaxRenamedSize = 10'000'000;             // Nodes of all renamed modules.
inline constexpr std::size_t kMaxJsonNesting = 200'000;  // JANI nests a long sum as deep as it is long.
inline constexpr std::size_t kMaxJsonValues = 10'000'000;
inline constexpr std::size_t kMaxXmlElements = 2'000'000;
inline constexpr std::size_t kMaxCommonCauses = 100'000;        // The events of all groups.
inline constexpr std::size_t kMaxSynchronisations = 1'000'000;  // Ways to combine modules' actions.
inline constexpr std::size_t kMaxAutomatonStates = 10'000;      // Of one co-safe formula.
inline constexpr std::size_t kMaxAlternatives = 1000;     // Ways to meet it that one such state keeps open.
inline constexpr std::size_t kMaxBrokenProperties = 100;  // Syntax errors that a selection may pass over.
inline constexpr std::size_t kMaxMeasures = 100'000;
inline constexpr std::size_t kMaxEventTreeSteps = 200'000;  // Branches and instructions, over all paths.
inline constexpr double kMaxInstants = 1e7;  // At which a schedule acts or changes, up to a horizon.
inline constexpr std::size_t kDefaultMaxStates = 20'000'000;
inline constexpr std::size_t kDefaultMaxSteps = 100'000'000;  // Of one uniformisation pass.

}  // namespace ratebound
