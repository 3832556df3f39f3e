#include "engine/simulation/moves.h"

#include <fmt/format.h>

#include "engine/csl/problem_chain.h"
#include "engine/explore/state_function.h"

namespace ratebound {
namespace {

// About 100 MB. Then all is forgotten, with the generator's own tables.
constexpr std::size_t kMostKnownChannels = 200'000;

// A generator refuses the peak of a mean, but only has to know the reward.
Expr without_peaks(const Expr& formula) {
  return rewrite(formula, [](const Expr& part) {
    return part->op == Op::kRewardPeak ? make(Op::kRewardAt, part->operands, part->where, part->index)
                                       : nullptr;
  });
}

}  // namespace

Moves::Moves(const Problem& problem, const Slots& slots, const FlatModel* flat,
             std::span<const double> parameters, std::size_t max_states)
    : problem_(problem), slots_(slots), flat_(flat), first_slots_(slots.size()) {
  std::ranges::copy(parameters, first_slots_.begin() + slots.parameter(0));
  std::vector<Variable> variables = problem.model.variables;
  bool has_one_start = flat != nullptr && !problem.model.initial_states && problem.initial_weights.empty();
  for (Variable& variable : variables) {
    for (Expr* part : {&variable.low, &variable.high, &variable.initial}) {
      if (*part && (*part)->has_parameter)
        *part = literal(evaluate(*slots.bound(*part), first_slots_), variable.type);
    }
  }
  layout_ = StateLayout(variables);
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const Field& field = layout_.fields()[v];
    const Range& range =
        ranges_.emplace_back(Range{static_cast<double>(field.low), static_cast<double>(field.high)});
    first_slots_[v] = variables[v].initial ? evaluate(*variables[v].initial, {}) : NAN;
    has_one_start &= range.low <= first_slots_[v] && first_slots_[v] <= range.high;
  }
  if (has_one_start) return;
  own_ = instantiate(problem, parameters);
  for (Measure& measure : own_->measures) measure.formula = without_peaks(measure.formula);
  generator_ = make_generator(*own_, false);
  layout_ = generator_->layout;
  find_starts(max_states);
}

void Moves::find_starts(std::size_t max_states) {
  Successors found;
  const bool has_weights = generator_->initial_states(found, max_states);
  if (!has_weights && found.rates.size() > 1)
    throw InputError(
        fmt::format("the model has {} initial states, and a path needs one; give them weights, as with {}",
                    found.rates.size(), mention(Option::kInitial, "uniform")));
  for (const Measure& measure : problem_.measures) {
    if (measure.formula->type == Type::kBool && found.rates.size() > 1 && !generator_->starts_at_random)
      throw InputError(
          fmt::format("'{}' must hold in each of the {} initial states, which paths from all of them do "
                      "not show; ask for the value with =?",
                      measure.label, found.rates.size()));
  }
  starts_ = std::move(found.states);
  const std::vector<double> values = generator_->values.evaluate({});
  double sum = 0;
  for (const ValueId weight : found.rates) start_sums_.push_back(sum += values[weight]);
}

void Moves::unpack(State state, Position& position) const {
  if (flat_ == nullptr) position.packed.assign(state.begin(), state.end());
  for (int v = 0; v < slots_.variables(); ++v)
    position.slots[v] = static_cast<double>(layout_.fields()[v].read(state));
}

Position Moves::start(double draw) const {
  Position position{first_slots_};
  if (start_sums_.empty()) return position;
  const std::size_t chosen =
      std::ranges::upper_bound(start_sums_, draw * start_sums_.back()) - start_sums_.begin();
  unpack(State(starts_).subspan(chosen * layout_.words(), layout_.words()), position);
  return position;
}

const ChannelSet& Moves::from(const Position& position) {
  if (flat_ != nullptr) return flat_->channels;
  if (const auto found = known_.find(position.packed); found != known_.end()) return found->second;
  if (known_channels_ > kMostKnownChannels) {
    known_.clear();
    known_channels_ = 0;
    generator_ = make_generator(own_.value(), false);
  }
  return known_[position.packed] = generate(position.packed);
}

ChannelSet Moves::generate(State state) {
  Successors found;
  generator_->successors(state, found);
  known_channels_ += 1 + found.rates.size();
  const ValueTable& values = generator_->values;
  const Expr always = boolean(true);
  ChannelSet set;
  for (std::size_t i = 0; i < found.rates.size(); ++i) {
    const State target = State(found.states).subspan(i * state.size(), state.size());
    const Expr rate = values.expression_of(values[found.rates[i]]);
    const Expr mark = rate->has_parameter ? find_operator(rate, Op::kInstant) : nullptr;
    set.add(
        {.guard = always, .target = {target.begin(), target.end()}, .action = mark ? mark->index : kSilent},
        rate, mark != nullptr, slots_);
  }
  for (const RewardRate earned : found.rewards) {
    set.rewards.push_back({slots_.bound(values.expression_of(values[earned.state])),
                           slots_.enclosed(values.expression_of(values[earned.total]))});
  }
  set.complete(slots_);
  return set;
}

void Moves::take(const Channel& channel, Position& position) {
  if (flat_ == nullptr) return unpack(channel.target, position);
  new_values_.clear();
  for (const auto& [variable, value, where] : channel.assignments) {
    const double own = new_values_.emplace_back(evaluate(*value, position.slots));
    const Field& field = layout_.fields()[variable];
    if (own < ranges_[variable].low || own > ranges_[variable].high)
      throw InputError(
          where, fmt::format("this update sets '{}' to {}, outside {} [{}..{}]", field.name, own,
                             field.unbounded ? "the limit of an int," : "its range", field.low, field.high));
  }
  for (std::size_t i = 0; i < new_values_.size(); ++i)
    position.slots[channel.assignments[i].variable] = new_values_[i];
}

std::string Moves::with_state(std::string_view error, const Position& position) const {
  std::vector<Word> packed = position.packed;
  packed.resize(layout_.words());
  for (int v = 0; v < slots_.variables(); ++v)
    layout_.fields()[v].write(packed, static_cast<std::int64_t>(position.slots[v]));
  return in_state(InputError(std::string(error)), layout_, packed).what();
}

}  // namespace ratebound
