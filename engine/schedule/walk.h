// Moves a distribution through a schedule: stretch by stretch, with the timed actions in between.
//
// Each lane has its own clock. In every round it goes on to its own next instant, so samples with different
// periods still share the work.
#pragma once

#include "engine/schedule/instants.h"
#include "engine/schedule/power_series.h"
#include "engine/schedule/stiff_steps.h"

namespace ratebound {

class Walk {
 public:
  // The setting must outlive this.
  explicit Walk(PassSetting& setting);

  // The actions at `from` fire, and those at `to` do not. It takes the readings up to `to`.
  void advance(const PerLane& from, const PerLane& to, IntervalBudget& budget, Passage& passage,
               Agenda& agenda);

 private:
  [[nodiscard]] ShapeValues shapes_at(const PerLane& clock) const;
  void take_readings(const PerLane& clock, const Passage& passage, Agenda& agenda) const;
  void fire_actions(const Stretch& stretch, PerLane& latest, Passage& passage);
  [[nodiscard]] Stretch next_stretch(const PerLane& clock, const PerLane& end) const;
  [[nodiscard]] bool pays_for_a_pass(const Stretch& stretch) const;
  [[nodiscard]] PerLane cover_interval(Stretch stretch, const Agenda& agenda, IntervalBudget& budget,
                                       Passage& passage);

  PassSetting& setting_;
  std::vector<PerLane> largest_exits_;  // By shape.
  std::size_t entries_ = 0;
  std::map<int, TimedJumps> jumps_;
  PowerSeries series_;
  StiffSteps stiff_steps_;
};

}  // namespace ratebound
