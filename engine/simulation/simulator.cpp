#include "engine/simulation/simulator.h"

#include <fmt/format.h>

#include "engine/sampling/sampler.h"

namespace ratebound {
namespace {

// Past the last horizon, each look ahead for the end of a piece is so much further.
constexpr double kLookAhead = 16;

std::vector<Expr> all_profiles(const Schedule& schedule) {
  std::vector<Expr> profiles;
  profiles.reserve(schedule.profiles.size());
  for (int p = 0; p < std::ssize(schedule.profiles); ++p)
    profiles.push_back(reference(Op::kProfile, p, Type::kReal, ""));
  return profiles;
}

}  // namespace

Simulator::Simulator(Problem its_problem, SolverOptions its_options)
    : problem(std::move(its_problem)),
      options(std::move(its_options)),
      slots(problem),
      counts_jumps(ratebound::counts_jumps(problem.measures)),
      flat(flattened(problem, slots, counts_jumps)),
      queries(problem, slots, flat ? &*flat : nullptr, options.simulation.is_forecast),
      compiled(flat && !counts_jumps && options.method != Method::kTextbook
                   ? std::optional(compile_for_lanes(problem.model, slots, flat->channels, queries))
                   : std::nullopt) {}

SampleRun::SampleRun(const Simulator& its_simulator, const Sample& sample)
    : simulator(its_simulator),
      key(random_word(random_key(simulator.options.simulation.seed, sample.stream, "its paths"),
                      sample.number.value_or(0))),
      moves(simulator.problem, simulator.slots, simulator.flat ? &*simulator.flat : nullptr, sample.values,
            simulator.options.max_states),
      timeline(simulator.problem.model.schedule, all_profiles(simulator.problem.model.schedule),
               sample.values),
      timetable(simulator.queries, moves.start(0).slots, timeline) {
  timeline.check_length(timetable.horizon);
}

const Piece& SampleRun::piece(std::size_t number) {
  if (number < pieces_.size()) return *pieces_[number];
  if (static_cast<double>(number) > kMaxInstants)
    throw LimitError(
        fmt::format("a path passes more changes of its profiles than the limit of {:.0f}", kMaxInstants));
  const double begin = pieces_.empty() ? 0 : pieces_.back()->end;
  Piece next{kInfinity};
  if (!simulator.problem.model.schedule.profiles.empty()) {
    next = *timeline.piece_at(
        begin, is_before(begin, timetable.horizon) ? timetable.horizon : std::max(begin, 1.) * kLookAhead);
    const std::optional<Repetition>& repetition = timeline.repetition();
    if (repetition && repetition->period == 0 && begin >= repetition->onset && next.is_constant())
      next.end = kInfinity;
  }
  return *pieces_.emplace_back(std::make_shared<const Piece>(std::move(next)));
}

}  // namespace ratebound
