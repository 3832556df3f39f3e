// The measures of a fault tree that follow from one element's chance to be failed at all times: its average,
// its peak, and the number of failures.
#pragma once

#include "engine/lifetime/course.h"

namespace ratebound {

struct CourseQuery {
  enum class Kind : std::uint8_t { kTimeFailed, kTimeUp, kFailures, kPeak };
  Kind kind = Kind::kTimeFailed;
  int element = 0;
  double end = 0;  // For infinity, the measure is that in a unit of time, in the long run.
};

// For a problem after with_conditions_as_gates.
[[nodiscard]] std::optional<CourseQuery> course_query_of(const Query& query, const Problem& problem);

[[nodiscard]] bool has_scheduled_part(const Decomposition& split);
// Whether its sources come to rest. Otherwise their long-run averages do not combine, since they rise
// and fall together.
[[nodiscard]] bool has_limit(const Decomposition& split);

// Whether the diagram of the element's state can answer it. It cannot give the long run of a part with tests.
// Failures need one output of each part, and that no failure mends the element.
[[nodiscard]] bool follows_from_diagram(const CourseQuery& query, const FaultTree& tree,
                                        const Decomposition& split);

// One for each of the queries, which are about the setting's element.
[[nodiscard]] std::vector<Estimate> answer_course_queries(std::span<const CourseQuery> queries,
                                                          CourseSetting setting, const Sample& sample,
                                                          Summary& summary);

}  // namespace ratebound
