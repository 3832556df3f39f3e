#include "engine/longrun/multilevel_search.h"

#include <algorithm>
#include <cmath>

#include "engine/longrun/multilevel.h"
#include "engine/system/hashing.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// All tuned. A likely part has at most this share of the states, and leaks a small share of the goal.
constexpr double kLargestLikelyPart = 0.25, kLeakInGoal = 1e-3;
constexpr std::size_t kSweepsToSpread = 6, kMostGrowths = 6;
constexpr std::size_t kFewestJumps = 20'000, kStatesForAJump = 8;

// The state that one random path of the first lane enters most often in its second half.
std::size_t often_entered_state(const Subchain& part, const LaneVector& table) {
  const std::size_t jumps = kFewestJumps + part.size() / kStatesForAJump;
  std::vector<std::uint32_t> entered(part.size());
  for (std::size_t jump = 0, state = 0; jump < 2 * jumps; ++jump) {
    double rest =
        *table[part.exit_rows[state]] * 0x1p-64 * static_cast<double>(hash_step(hash_step(0, jump), 0));
    for (const Entry& entry : part.rates.row(state)) {
      state = entry.column();
      if ((rest -= *table[entry.value()]) < 0) break;
    }
    entered[state] += jump >= jumps ? 1 : 0;
  }
  return std::ranges::max_element(entered) - entered.begin();
}

// The chain among some positions of a block, ascending, until it leaves them or enters the reference. That is
// one of them, but has only leaks.
Subchain until_reference(const Subchain& whole, std::vector<StateId> positions, std::size_t reference) {
  std::vector<StateId> row_of(whole.size(), kNoState);
  Subchain part{.states = std::move(positions)};
  std::size_t entries = 0;
  for (StateId row = 0; row < part.size(); ++row) {
    row_of[part.states[row]] = row;
    entries += whole.rates.row(part.states[row]).size();
  }
  reserve_in_huge_pages(part.rates.entries, entries);
  for (const StateId from : part.states) {
    for (const Entry& entry : whole.rates.row(from)) {
      const bool leaks =
          from == reference || entry.column() == reference || row_of[entry.column()] == kNoState;
      leaks ? part.leaks.entries.emplace_back(entry)
            : part.rates.entries.emplace_back(row_of[entry.column()], entry.value());
    }
    part.rates.end_row();
    part.leaks.end_row();
    part.exit_rows.push_back(whole.exit_rows[from]);
  }
  return part;
}

// The time that a path spends in each state of such a chain, for each unit that it spends in the reference.
class Excursions {
 public:
  Excursions(const Subchain& whole, std::vector<StateId> positions, std::size_t reference,
             const LaneVector& table, const Monitor& monitor)
      : chain(until_reference(whole, std::move(positions), reference)),
        multilevel(chain, table, monitor),
        starts(chain.size(), table.width()) {
    const auto add = [&](std::size_t position, const double* rate) {
      const auto found = std::ranges::lower_bound(chain.states, position);
      for (std::size_t lane = 0; found != chain.states.end() && *found == position && lane < table.width();
           ++lane)
        starts[found - chain.states.begin()][lane] += rate[lane];
    };
    add(reference, table[whole.exit_rows[reference]]);
    for (const Entry& entry : whole.rates.row(reference)) add(entry.column(), table[entry.value()]);
  }

  // p has a row for each state of the block.
  void improve(LaneVector& p) {
    LaneVector own(chain.size(), p.width());
    for (std::size_t row = 0; row < chain.size(); ++row) own.set_row(row, p[chain.states[row]]);
    multilevel.improve(Unknowns::kMasses, starts, own);
    for (std::size_t row = 0; row < chain.size(); ++row) p.set_row(chain.states[row], own[row]);
  }

  const Subchain chain;
  Multilevel multilevel;
  LaneVector starts;
};

class MultilevelSearch final : public StationarySearch {
 public:
  MultilevelSearch(const Block& block, const LaneVector& table, const LinearOptions& options)
      : StationarySearch(block, table), block_(block.part()), table_(table), options_(options) {}

  bool prepare() override {
    times.references.fill(often_entered_state(block_, table_));
    if (!Multilevel::fits(block_, table_.width())) return false;
    whole_.emplace(block_, members(StateSet(block_.size(), 1)), times.references[0], table_,
                   options_.monitor);
    p = LaneVector(block_.size(), table_.width());
    return find_times() && settle(options_.goal.relative);
  }

  bool settle(double goal) override {
    for (; change > goal && growths_ < kMostGrowths && choose_likely_part(goal); ++growths_) {
      for (double before = kInfinity; change > goal && 2 * change < before;) {
        before = change;
        improve(*likely_);
      }
    }
    if (change > goal) {
      growths_ = kMostGrowths;
      likely_.reset();
    }
    for (RoundWatch progress; change > goal;) {
      improve(*whole_);
      if (change > goal && progress.stalls(change)) return false;
    }
    return true;
  }

  [[nodiscard]] Summary summary(Stop stop) const override {
    Summary own;
    if (whole_) own.add({Algorithm::kMultilevel, stop, whole_->multilevel.cycles(), block_.size()});
    if (likely_) own.add({Algorithm::kLikelyPart, stop, growths_, likely_->chain.size()});
    return own;
  }

 private:
  bool find_times() {
    LaneVector u(block_.size(), table_.width()), ones(block_.size(), table_.width(), 1);
    ones.set_row(times.references[0], PerLane{}.data());
    for (RoundWatch progress;;) {
      whole_->multilevel.improve(Unknowns::kValues, ones, u);
      const PerLane drift = times.drift_of(u);
      if (std::ranges::min(drift) >= ReturnTimes::kEnoughDrift) {
        times.keep_bounds(std::move(u), drift);
        return true;
      }
      if (progress.stalls(1 - std::ranges::min(drift))) return false;
    }
  }

  void improve(Excursions& excursions) {
    excursions.improve(p);
    const PerLane residual = times.weighted_residual(p);
    change = std::ranges::any_of(residual, [](double each) { return std::isnan(each); })
                 ? kInfinity
                 : std::ranges::max(residual);
  }

  // A few sweeps carry the mass outwards. They take it beyond the part as it is, if that was too small.
  bool choose_likely_part(double goal) {
    for (std::size_t i = 0; i < kSweepsToSpread; ++i)
      whole_->multilevel.finest().sweep(Unknowns::kMasses, whole_->starts, p, i % 2 == 1);
    PerLane negligible = p.lane_sums();
    for (double& each : negligible) each *= kLeakInGoal * goal / static_cast<double>(block_.size());
    std::vector<StateId> likely;
    for (StateId state = 0; state < block_.size(); ++state) {
      bool matters = state == times.references[0];
      for (std::size_t lane = 0; lane < p.width(); ++lane)
        matters =
            matters || p[state][lane] * table_[block_.exit_rows[state]][lane] * times.bound(state, lane) >
                           negligible[lane];
      matters ? likely.push_back(state) : p.set_row(state, PerLane{}.data());
    }
    if (static_cast<double>(likely.size()) > kLargestLikelyPart * static_cast<double>(block_.size()))
      return false;
    likely_.emplace(block_, std::move(likely), times.references[0], table_, options_.monitor);
    change = std::numeric_limits<double>::max() / 4;
    return true;
  }

  const Subchain& block_;
  const LaneVector& table_;
  const LinearOptions& options_;
  std::optional<Excursions> whole_, likely_;
  std::size_t growths_ = 0;
};

}  // namespace

std::unique_ptr<StationarySearch> search_by_multilevel(const Block& block, const LaneVector& table,
                                                       const LinearOptions& options) {
  return std::make_unique<MultilevelSearch>(block, table, options);
}

}  // namespace ratebound
