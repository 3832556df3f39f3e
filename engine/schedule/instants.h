// What a timed action does to a distribution: each state's mass goes along the action's transitions, in
// proportion to their weights. It stays where they have none.
#pragma once

#include "engine/schedule/passage.h"

namespace ratebound {

class TimedJumps {
 public:
  // The setting must outlive this.
  TimedJumps(PassSetting& setting, int action);

  // In the lanes where `fires` is 1, whose shapes have these values.
  void fire(const PerLane& fires, const ShapeValues& shapes, Passage& passage);

 private:
  void weigh(const ShapeValues& shapes);

  PassSetting& setting_;
  std::vector<StateId> sources_, targets_;  // The live ones.
  SparsePattern outgoing_, incoming_;  // By source, and by target with a source's position as the column.
  std::vector<std::vector<Entry>> earned_;  // By probe, with the same columns.
  double rounding_ = 0;

  // For the latest shapes.
  ShapeValues shapes_;
  LaneVector weights_, losses_, totals_;
  std::vector<PerLane> largest_;  // By probe.
  LaneVector shares_, arrivals_;
};

}  // namespace ratebound
