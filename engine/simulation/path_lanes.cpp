#include "engine/simulation/path_lanes.h"

#include <bit>

#include "engine/matrix/lanes.h"
#include "engine/model/evaluation.h"

namespace ratebound {
namespace {

void follow_plainly(const PathName& name, std::size_t position, const PathSink& sink) {
  Path path(*name.run, name.number);
  path.follow_to_its_end();
  sink(position, path);
}

class PathLanes {
 public:
  PathLanes(const CompiledModel& model, std::span<const PathName> paths, const PathSink& sink)
      : model_(model),
        paths_(paths),
        sink_(sink),
        lanes_(paths.size() > 2 * kFewLanes ? kManyLanes : kFewLanes),
        storage_(model.rows * lanes_.size() / kLanes, kLanes) {
    for (const auto& [row, value] : model.numbers) std::fill_n(&at(row, 0), lanes_.size(), value);
  }

  void follow() {
    for (std::size_t lane = 0; lane < lanes_.size(); ++lane) refill(lane);
    const LaneCall call = [this](const LaneProgram::Instruction& instruction) { apply(instruction); };
    for (;;) {
      std::uint64_t most = UINT64_MAX;
      for (const Lane& lane : lanes_) most = lane.path ? std::min(most, lane.path->free_jumps()) : most;
      if (most == UINT64_MAX) return;
      const std::uint64_t jumps = jump_in_lanes(model_.program, &at(0, 0), lanes_.size(), most, call);
      for (std::size_t lane = 0; lane < lanes_.size(); ++lane) {
        std::optional<Path>& path = lanes_[lane].path;
        if (!path) continue;
        path->jumps += jumps;
        if (at(LaneProgram::kHalt, lane) != 0 || path->free_jumps() == 0) attend(lane, *path);
      }
    }
  }

 private:
  struct Lane {
    std::optional<Path> path;
    std::size_t position = 0;
  };

  [[nodiscard]] double& at(std::size_t row, std::size_t lane) {
    return storage_.begin()[row * lanes_.size() + lane];
  }

  // A path that may be at fault starts again in the plain way, which knows for sure and can say where.
  void attend(std::size_t lane, Path& path) {
    const double halt = at(LaneProgram::kHalt, lane);
    const std::size_t position = lanes_[lane].position;
    if (halt >= static_cast<double>(Halt::kFault)) {
      follow_plainly(paths_[position], position, sink_);
      return refill(lane);
    }
    path.time = at(LaneProgram::kTime, lane);
    for (std::size_t i = 0; i < path.random.words.size(); ++i)
      path.random.words[i] = std::bit_cast<std::uint64_t>(at(LaneProgram::kRandom + i, lane));
    for (std::size_t s = 0; s < path.position.slots.size(); ++s)
      path.position.slots[s] = at(LaneProgram::kOwnRows + s, lane);
    path.attend(static_cast<Halt>(halt));
    if (!path.is_done()) return load(lane, path);
    sink_(position, path);
    refill(lane);
  }

  void load(std::size_t lane, const Path& path) {
    at(LaneProgram::kTime, lane) = path.time;
    at(LaneProgram::kStop, lane) = path.stop;
    for (std::size_t i = 0; i < path.random.words.size(); ++i)
      at(LaneProgram::kRandom + i, lane) = std::bit_cast<double>(path.random.words[i]);
    for (std::size_t s = 0; s < path.position.slots.size(); ++s)
      at(LaneProgram::kOwnRows + s, lane) = path.position.slots[s];
  }

  void refill(std::size_t lane) {
    std::optional<Path>& path = lanes_[lane].path;
    at(LaneProgram::kIsSuspect, lane) = at(LaneProgram::kIsBusy, lane) = 0;
    for (path.reset(); next_ < paths_.size() && !path; ++next_) {
      if (!path.emplace(*paths_[next_].run, paths_[next_].number).is_done()) {
        lanes_[lane].position = next_;
        continue;
      }
      sink_(next_, *path);
      path.reset();
    }
    if (!path) return;
    at(LaneProgram::kIsBusy, lane) = 1;
    load(lane, *path);
    std::size_t row = LaneProgram::kOwnRows + path->position.slots.size();
    for (const auto [low, high] : paths_[lanes_[lane].position].run->moves.ranges()) {
      at(row++, lane) = low;
      at(row++, lane) = high;
    }
  }

  // Lanes compute both branches of a condition, so an operator without a value need not be a fault.
  void apply(const LaneProgram::Instruction& instruction) {
    const auto [op, type] = model_.calls[instruction.c];
    for (std::size_t lane = 0; lane < lanes_.size(); ++lane) {
      if (!lanes_[lane].path) continue;
      const std::array operands{at(instruction.a, lane), at(instruction.b, lane)};
      const std::optional<double> value =
          apply_operator(op, type, std::span(operands).first(instruction.b == 0 ? 1 : 2));
      at(instruction.out, lane) = value.value_or(NAN);
      if (!value) at(LaneProgram::kIsSuspect, lane) = 1;
    }
  }

  const CompiledModel& model_;
  std::span<const PathName> paths_;
  const PathSink& sink_;
  std::size_t next_ = 0;
  std::vector<Lane> lanes_;
  LaneVector storage_;
};

}  // namespace

void follow_paths(const Simulator& simulator, std::span<const PathName> paths, const PathSink& sink) {
  if (simulator.compiled) return PathLanes(*simulator.compiled, paths, sink).follow();
  for (std::size_t position = 0; position < paths.size(); ++position)
    follow_plainly(paths[position], position, sink);
}

}  // namespace ratebound
