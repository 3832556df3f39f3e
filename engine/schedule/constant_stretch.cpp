#include "engine/schedule/constant_stretch.h"

#include <algorithm>

#include "engine/transient/likely_part.h"
#include "engine/transient/textbook.h"

namespace ratebound {
namespace {

// The forward methods take positive rates. One that a profile has switched off moves this much mass in
// the whole stretch.
constexpr double kSwitchedOff = 1e-290;
// Up to this error of slowed rates, the lanes are tried whatever the goal. If they miss it, each
// is solved alone.
constexpr double kHarmlessSlowing = 1e-10;

class ConstantStretch {
 public:
  ConstantStretch(PassSetting& setting, const Stretch& stretch)
      : setting_(setting),
        stretch_(stretch),
        longest_(stretch.longest_lane()),
        length_(stretch.length(longest_)),
        pass_{setting.live} {
    const ScheduledBatch& batch = setting.batch;
    ShapeValues shapes;
    for (std::size_t lane = 0; lane < setting.width(); ++lane) {
      slowness_[lane] = waits(lane) ? 1 : stretch.length(lane) / length_;
      for (const Expr& shape : stretch.pieces[lane]->shapes)
        shapes[lane].push_back(shape->number * slowness_[lane]);
    }
    gains_ = batch.products(batch.gains, shapes);
    if (std::ranges::count(setting.probes, &batch.losses, &Probe::amplitudes) > 0)
      losses_ = batch.products(batch.losses, shapes);
    LaneVector rates = gains_;
    const double least = std::max(kSwitchedOff / length_, kUnderflow);
    for (ProductId product = 0; product < rates.rows(); ++product) {
      for (std::size_t lane = 0; lane < setting.width(); ++lane)
        rates[product][lane] = std::max(gains_[product][waits(lane) ? longest_ : lane], least);
    }
    rates_ = batch.chain.layout().with_exit_rates(rates);
    for (const Probe& probe : setting.probes)
      pass_.observables.push_back(
          {probe.entries, probe.amplitudes == &batch.gains ? &gains_ : &losses_, probe.is_outflow});
  }

  void cover(const TransientOptions& options, Passage& passage, Agenda& agenda) {
    const ErrorBound own = error_of_rates();
    if (own.relative > std::max(options.goal.relative, kHarmlessSlowing))
      throw LimitError("the samples' stretches cannot share lanes");
    std::vector<std::size_t> whole(setting_.probes.size());
    for (std::size_t i = 0; i < whole.size(); ++i)
      whole[i] = setting_.probes[i].is_integrated ? number_of({i, length_, true}) : 0;
    std::array<std::vector<std::size_t>, kLanes> inside;
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      for (Reading reading : agenda.pending(lane)) {
        if (!is_before(reading.time, stretch_.to[lane])) break;
        reading.time = std::min((reading.time - stretch_.from[lane]) / slowness_[lane], length_);
        inside[lane].push_back(number_of(reading));
      }
    }
    MassVector reached;
    const LaneEstimates terms = solve(passage.support(), options, reached);

    passage.add_error(own);
    std::vector<PerLane> largest;
    for (const Observable& observable : pass_.observables) largest.push_back(largest_values(observable));
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      if (waits(lane)) continue;
      const auto amount_of = [&](std::size_t number) {
        const Reading& reading = pass_.readings[number];
        const LaneEstimate& term = terms[number];
        const double factor = reading.cumulative ? 1 : 1 / slowness_[lane];
        Amount amount = reading.cumulative ? passage.integrals[reading.observable] : Amount{};
        amount.add(lane, {term.value, term.error, term.truncation, {}, amount.is_probability}, factor);
        amount.exposure[lane] +=
            largest[reading.observable][lane] * (reading.cumulative ? reading.time : factor);
        passage.is_estimated |= term.is_estimated;
        return amount;
      };
      for (const std::size_t number : inside[lane])
        passage.add_to(agenda.results[agenda.taken[lane]++], lane, amount_of(number));
      for (std::size_t i = 0; i < whole.size(); ++i) {
        if (setting_.probes[i].is_integrated) passage.integrals[i] = amount_of(whole[i]);
      }
    }
    take_mass(reached, passage);
  }

 private:
  [[nodiscard]] bool waits(std::size_t lane) const { return stretch_.length(lane) == 0; }

  // Slowing rounds each rate twice. That scales a path once for each jump and for each tick of its exit
  // rates, and all but 1e-300 of the paths have fewer than 3 ticks + 700 jumps.
  [[nodiscard]] ErrorBound error_of_rates() const {
    const RateLayout& layout = setting_.batch.chain.layout();
    const bool is_slowed = std::ranges::any_of(slowness_, [](double each) { return each > 0 && each < 1; });
    const double ticks =
        is_slowed ? length_ * uniformisation_rate(layout, rates_, members(setting_.live)) : 0;
    return {is_slowed ? roundings(8 * ticks + 1400) : 0,
            2 * std::max(kSwitchedOff, kUnderflow * length_) * static_cast<double>(layout.largest_degree())};
  }

  std::size_t number_of(const Reading& reading) {
    const auto [entry, is_new] =
        numbers_.try_emplace({reading.observable, reading.time, reading.cumulative}, pass_.readings.size());
    if (is_new) pass_.readings.push_back(reading);
    return entry->second;
  }

  LaneEstimates solve(MassVector start, const TransientOptions& options, MassVector& reached) {
    // A lane that waits follows the longest, which costs nothing.
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      for (std::size_t row = 0; waits(lane) && row < start.states.size(); ++row)
        start.mass[row][lane] = start.mass[row][longest_];
    }
    pass_.snapshots = {length_};
    pass_.on_snapshot = [&](std::size_t /*snapshot*/, const MassVector& end) { reached = end; };
    Solved<LaneEstimates> solved = (setting_.is_textbook ? solve_textbook : solve_forward_where_likely)(
        setting_.batch.chain.layout(), rates_, start, pass_, options);
    setting_.summary.add(solved.summary);
    if (!solved.value) throw LimitError(solved.why_not + " (" + mention(Option::kMaxSteps) + ")");
    for (const MethodRuns& runs : solved.summary.methods()) setting_.spend(static_cast<double>(runs.steps));
    return std::move(*solved.value);
  }

  void take_mass(const MassVector& reached, Passage& passage) const {
    passage.add_error({reached.relative, 0, reached.is_estimated});
    LaneVector mass(passage.mass.rows(), setting_.width());
    for (std::size_t row = 0; row < reached.states.size(); ++row)
      mass.set_row(reached.states[row], reached.mass[row]);
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      passage.lost[lane] += waits(lane) ? 0 : reached.lost[lane];
      for (std::size_t row = 0; waits(lane) && row < mass.rows(); ++row)
        mass[row][lane] = passage.mass[row][lane];
    }
    passage.mass = std::move(mass);
  }

  PassSetting& setting_;
  const Stretch& stretch_;
  std::size_t longest_;
  double length_;
  PerLane slowness_{};
  LaneVector gains_, losses_, rates_;
  ForwardPass pass_;
  std::map<std::tuple<std::size_t, double, bool>, std::size_t> numbers_;  // Of its readings.
};

}  // namespace

void cover_constant_stretch(PassSetting& setting, const Stretch& stretch, const TransientOptions& options,
                            Passage& passage, Agenda& agenda) {
  ConstantStretch(setting, stretch).cover(options, passage, agenda);
}

}  // namespace ratebound
