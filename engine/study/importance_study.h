// The importance of a fault tree's basic events, and its spread over the uncertain rates.
#pragma once

#include "engine/lifetime/importance.h"
#include "engine/study/study.h"

namespace ratebound {

struct ImportanceColumn {
  std::string_view key, heading;
  double Importance::*member;
};
inline constexpr std::array<ImportanceColumn, 6> kImportanceColumns{{
    {"probability", "probability", &Importance::probability},
    {"birnbaum", "Birnbaum", &Importance::birnbaum},
    {"criticality", "criticality", &Importance::criticality},
    {"diagnostic", "diagnostic", &Importance::diagnostic},
    {"achievement_worth", "achievement", &Importance::achievement},
    {"reduction_worth", "reduction", &Importance::reduction},
}};
inline constexpr std::size_t kCriticalityColumn = 2;

struct RankedEvent {
  std::string name;
  // By column, over the samples in which it has a value. Without any, they are NaN.
  std::array<Statistics, kImportanceColumns.size()> columns;
  double share_first = 0;  // Of the samples in which no event is more critical.
};

struct ImportanceStudy {
  std::string measure;
  std::size_t samples = 0;
  Statistics top;
  std::vector<RankedEvent> events;  // By median criticality, the largest first.
};

// Of the problem's last measure. Throws as ImportanceSolver and SampleSource do.
[[nodiscard]] ImportanceStudy run_importance(Problem problem, const SamplingPlan& plan,
                                             const StudyOptions& options);

}  // namespace ratebound
