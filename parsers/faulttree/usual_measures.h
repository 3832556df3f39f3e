// What is asked of a fault tree or an event tree if the user does not say: the chance of its failure, or of
// each sequence, at the end of a mission. Where events are tested, one point of the sawtooth would mislead,
// so it is the average over the mission.
#pragma once

#include "parsers/text/parsed_model.h"

namespace ratebound {

inline constexpr double kUsualMission = 8760;  // A year, in hours.

// The parsed model must outlive them.
[[nodiscard]] std::vector<NamedProperty> usual_measures(const ParsedModel& parsed, double mission);

}  // namespace ratebound
