#include "engine/simulation/path.h"

#include <fmt/format.h>

#include <bit>

#include "engine/sampling/sampler.h"
#include "engine/schedule/taylor.h"

namespace ratebound {
namespace {

// The stop time of a path without any. Only one that cannot move gets there.
constexpr double kEndOfTime = 1e300;
// A hazard may be infinite at time 0. Its integral up to here is nothing that paths could show.
constexpr double kFirstMoment = 1e-100;
// A window costs about as much as so many doubts.
constexpr double kDoubtsInAWindow = 8;
constexpr std::uint64_t kFirstCheck = 16, kJumpsBetweenChecks = 1U << 16U;

PathRandom random_for(std::uint64_t key, std::uint64_t number) {
  PathRandom random;
  for (std::size_t i = 0; i < random.words.size(); ++i) random.words[i] = random_word(key, 4 * number + i);
  return random;
}

// The first of the partial sums that is above the level, or their number.
std::size_t position_in(std::span<const double> sums, double level) {
  return std::ranges::upper_bound(sums, level) - sums.begin();
}

}  // namespace

double PathRandom::uniform() {
  auto& [a, b, c, d] = words;
  const std::uint64_t bits = std::rotl(a + d, 23) + a, shifted = b << 17U;
  c ^= a;
  d ^= b;
  b ^= c;
  a ^= d;
  c ^= shifted;
  d = std::rotl(d, 45);
  return static_cast<double>(bits >> 12U) * 0x1p-52;
}

// A Generator's errors have it already.
template <class Work>
void Path::naming_the_state(const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find("\n  in the state") != std::string_view::npos) throw;
    throw InputError(
        fmt::format("{}\n  at time {:.9g} of a path", run_.moves.with_state(error.what(), position), time));
  }
}

Path::Path(SampleRun& run, std::uint64_t number)
    : random(random_for(run.key, number)),
      position(run.moves.start(random.uniform())),
      run_(run),
      observer_(simulator_.queries, simulator_.slots, run.timetable, run.moves, position) {
  naming_the_state([&] {
    set_profiles_to_now();
    observer_.reach(0);
    observer_.look(0);
    arrive();
    check_progress();
  });
}

void Path::follow_to_its_end() {
  while (!is_done()) {
    Halt halt = Halt::kNone;
    naming_the_state([&] { halt = jump(); });
    ++jumps;
    attend(halt);
  }
}

double Path::rate_of(const Channel& channel, const Expr& rate) const {
  if (evaluate(*channel.guard, position.slots) == 0) return 0;
  const double value = evaluate(*rate, position.slots);
  if (value >= 0 && value < kInfinity) return value;
  throw InputError(channel.where, bad_rate_message(simulator_.problem.model, channel.action,
                                                   std::isfinite(value), fmt::format("{:.12g}", value)));
}

Halt Path::jump() {
  const ChannelSet& channels = run_.moves.from(position);
  std::vector<double>& slots = position.slots;
  double total = 0;
  sums_.clear();
  for (const Channel& channel : channels.flowing) {
    if (!channel.rate.is_sharp()) static_cast<void>(rate_of(channel, channel.rate.high));
    sums_.push_back(total += rate_of(channel, channel.rate.low));
  }
  if (channels.doubt) total += evaluate(*channels.doubt, slots) + slots[simulator_.slots.extra_doubt()];
  const bool loops = total == 0 && simulator_.counts_jumps;  // As a deadlock does, at rate 1.

  const double wait = -std::log(1 - random.uniform()) / (loops ? 1 : total), level = random.uniform() * total;
  const bool is_in_time = time + wait < stop;
  const double then = is_in_time ? time + wait : stop;
  for (const auto& [reward, slot] : simulator_.queries.sum_slots)
    slots[slot] += evaluate(*channels.rewards[reward].total.low, slots) * (then - time);
  time = then;
  if (!is_in_time) return Halt::kStop;
  const std::size_t chosen = position_in(sums_, level);
  if (chosen == sums_.size() && !loops) return Halt::kDoubt;
  if (!loops) run_.moves.take(channels.flowing[chosen], position);
  return Halt::kAlarm;
}

void Path::attend(Halt halt) {
  naming_the_state([&] {
    if (halt == Halt::kStop) arrive();
    if (halt == Halt::kDoubt) resolve_doubt();
    if (halt == Halt::kAlarm || halt == Halt::kNone) observer_.look(time);
    if (jumps >= next_check_ && !is_done()) check_progress();
  });
}

void Path::take(const Channel& channel) {
  run_.moves.take(channel, position);
  observer_.look(time);
}

void Path::arrive() {
  if (time >= kEndOfTime) {
    observer_.stay_for_ever();
    return;
  }
  observer_.reach(time);
  if (is_done()) return;
  while (!is_before(time, run_.piece(piece_).end)) ++piece_;
  const bool has_new_window = !is_before(time, window_end_);
  if (has_new_window) {
    set_profiles_to_now();
    if (time > 0 && !simulator_.queries.peaks.empty()) observer_.look(time);
  }
  if (!is_before(time, instant_)) {
    const std::vector<TimedAction>& actions = simulator_.problem.model.schedule.actions;
    for (std::size_t entry = 0; entry < actions.size(); ++entry) {
      if (run_.timeline.fires(entry, instant_)) fire(actions[entry].action);
    }
    instant_ = run_.timeline.next_instant(instant_);
  }
  if (has_new_window) open_window();
  stop = std::min({observer_.next_time(), instant_, window_end_, kEndOfTime});
}

void Path::fire(int action) {
  set_profiles_to_now();
  const ChannelSet& channels = run_.moves.from(position);
  std::vector<double>& slots = position.slots;
  double& mark = slots[simulator_.slots.mark(action)];
  double total = 0;
  sums_.clear();
  mark = 1;
  for (const Channel& channel : channels.timed)
    sums_.push_back(total += channel.action == action ? rate_of(channel, channel.rate.exact) : 0);
  mark = 0;
  if (total == 0) return;
  for (const auto& [reward, slot] : simulator_.queries.sum_slots) {
    const Node& rate = *channels.rewards[reward].total.exact;
    mark = 1;
    const double with_action = evaluate(rate, slots);
    mark = 0;
    slots[slot] += (with_action - evaluate(rate, slots)) / total;
  }
  take(channels.timed[position_in(sums_, random.uniform() * total)]);
}

void Path::set_profiles_to_now() {
  const std::vector<Expr>& shapes = run_.piece(piece_).shapes;
  for (int p = 0; p < std::ssize(shapes); ++p)
    position.slots[simulator_.slots.profile(p)] = std::max(0., evaluate(*shapes[p], std::array{time}));
}

// The longest window with few doubts to expect, as long as the state stays about as it is.
void Path::open_window() {
  const Piece& piece = run_.piece(piece_);
  std::vector<double>& slots = position.slots;
  const Slots& layout = simulator_.slots;
  const auto enclose_until = [&](double end) {
    bool is_finite = true;
    for (int p = 0; p < std::ssize(piece.shapes); ++p) {
      const Expr& shape = piece.shapes[p];
      const Range values =
          is_literal(shape) ? Range{shape->number, shape->number} : values_of(*shape, {time, end});
      slots[layout.profile(p) + 1] = std::max(0., values.low);
      slots[layout.profile(p) + 2] = std::max(0., values.high);
      is_finite &= values.high < kInfinity;
    }
    window_end_ = end;
    return is_finite;
  };
  doubts_ = 0;
  slots[layout.extra_doubt()] = 0;
  if (piece.is_constant()) return static_cast<void>(enclose_until(piece.end));
  if (time == 0 && !enclose_until(kFirstMoment)) time = window_ = kFirstMoment;
  const ChannelSet& channels = run_.moves.from(position);
  for (window_ = std::min(window_ > 0 ? 4 * window_ : kInfinity, piece.end - time);; window_ /= 2) {
    if (!is_before(time, time + window_))
      throw InputError(fmt::format("a rate that follows a profile has no bound after time {:.9g}", time));
    if (enclose_until(std::min(piece.end, time + window_)) &&
        evaluate(*channels.doubt, slots) * window_ <= kDoubtsInAWindow)
      break;
  }
  const auto is_sharp = [&](const auto& sum) { return channels.rewards[sum.first].total.is_sharp(); };
  if (!simulator_.flat || !std::ranges::all_of(simulator_.queries.sum_slots, is_sharp))
    slots[layout.extra_doubt()] = simulator_.queries.sum_slots.empty() ? 0 : kDoubtsInAWindow / window_;
}

// What a reward has above its lower bound is earned here, divided by the rate of doubts. That
// has the right mean.
void Path::resolve_doubt() {
  set_profiles_to_now();
  const ChannelSet& channels = run_.moves.from(position);
  std::vector<double>& slots = position.slots;
  const double doubt = evaluate(*channels.doubt, slots) + slots[simulator_.slots.extra_doubt()];
  for (const auto& [reward, slot] : simulator_.queries.sum_slots) {
    const Enclosed& rate = channels.rewards[reward].total;
    if (!rate.is_sharp()) slots[slot] += (evaluate(*rate.exact, slots) - evaluate(*rate.low, slots)) / doubt;
  }
  double level = random.uniform() * doubt;
  for (const Channel& channel : channels.flowing) {
    if (channel.rate.is_sharp() ||
        (level -= rate_of(channel, channel.rate.exact) - rate_of(channel, channel.rate.low)) >= 0)
      continue;
    take(channel);
    break;
  }
  if (static_cast<double>(++doubts_) > 4 * kDoubtsInAWindow) stop = window_end_ = time;
}

// Whether nothing can lead out of the state any more, whatever the profiles will be.
bool Path::is_absorbed() {
  const Slots& layout = simulator_.slots;
  const Model& model = simulator_.problem.model;
  std::vector<Range> future;
  future.reserve(position.slots.size());
  for (const double value : position.slots) future.push_back({value, value});
  for (int p = 0; run_.piece(piece_).end < kInfinity && p < std::ssize(model.schedule.profiles); ++p)
    future[layout.profile(p)] = {0, kInfinity};
  for (const TimedAction& timed : model.schedule.actions) {
    const bool is_over = run_.timeline.most_instants(timed.action, kInfinity) ==
                             run_.timeline.most_instants(timed.action, instant_ * (1 - kTimeResolution)) &&
                         instant_ < kInfinity;
    future[layout.mark(timed.action)] = {0, is_over || std::isinf(instant_) ? 0. : 1.};
  }
  const ChannelSet& channels = run_.moves.from(position);
  const auto leads_out = [&](const Channel& channel) {
    if (evaluate(*channel.guard, position.slots) == 0 ||
        range_of(channel.rate.exact, model, {}, future).high <= 0)
      return false;
    Position target = position;
    run_.moves.take(channel, target);
    return target != position;
  };
  const auto fires_and_leads_out = [&](const Channel& channel) {
    return future[layout.mark(channel.action)].high > 0 && leads_out(channel);
  };
  return std::ranges::none_of(channels.flowing, leads_out) &&
         std::ranges::none_of(channels.timed, fires_and_leads_out);
}

void Path::check_progress() {
  const SolverOptions& options = simulator_.options;
  options.monitor.poll();
  const bool has_no_horizon = std::isinf(observer_.next_time());
  if (has_no_horizon && jumps > 0 && is_absorbed() && observer_.stay_for_ever()) return;
  if (jumps >= options.max_steps)
    throw LimitError(run_.moves.with_state(
        has_no_horizon
            ? fmt::format("'{}' is still undecided after {} jumps of one path ({}), so perhaps no finite "
                          "path decides it; give it a time bound",
                          observer_.waiting_measure(), options.max_steps, mention(Option::kMaxSteps))
            : fmt::format("a path exceeds the limit of {} jumps ({}) by time {:.6g} of {:.6g}, so the model "
                          "explodes or is very fast",
                          options.max_steps, mention(Option::kMaxSteps), time, run_.timetable.horizon),
        position));
  const bool may_never_end = std::isinf(run_.timetable.entries.back().time);
  next_check_ = std::min<std::uint64_t>(
      options.max_steps,
      jumps + (may_never_end ? std::clamp(jumps, kFirstCheck, kJumpsBetweenChecks) : kJumpsBetweenChecks));
}

}  // namespace ratebound
