#include "engine/schedule/collocation.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "engine/kernels/sweeps.h"
#include "engine/schedule/taylor.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

static_assert(kStages + kTaylorTerms - 1 <= kGaussNodes);

// A solve needs only the digits that a round can gain. The search ends if so many rounds have not halved the
// defect at the points. All tuned.
constexpr double kSolveShare = 0.03;
constexpr int kMostRounds = 60, kIdleRounds = 4;
// In steps of uniformisation: a defect, and setting up a resolvent.
constexpr double kDefectProducts = 4, kSetUpProducts = 30;

double largest_norm(const LaneVector& vector) { return std::ranges::max(norms_of(vector).sum); }

}  // namespace

Collocation::Collocation(const PassSetting& setting) : setting_(setting), rewards_(setting.probes.size()) {
  const ScheduledChain& chain = setting.batch.chain;
  part_ = make_subchain(chain.layout(), in_order_of_flow(chain.flow, members(setting.live)).states);
  incoming_ = transposed(part_.rates);
  std::vector<StateId> row_of(setting.live.size());
  for (StateId row = 0; row < part_.size(); ++row) row_of[part_.states[row]] = row;
  for (std::size_t i = 0; i < rewards_.size(); ++i) {
    for (const Entry& entry :
         setting.probes[i].is_integrated ? setting.probes[i].entries : std::span<const Entry>())
      rewards_[i].emplace_back(row_of[entry.column()], entry.value());
  }
  z_.fill(x_ = y_ = defect_ = LaneVector(part_.size(), setting.width()));
}

ShapeValues Collocation::shapes_at(long double place) const {
  ShapeValues values;
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    for (const Polynomial& shape : shapes_[lane]) {
      long double sum = 0;
      for (auto each = shape.coefficients.rbegin(); each != shape.coefficients.rend(); ++each)
        sum = sum * place + *each;
      values[lane].push_back(static_cast<double>(sum * length_[lane]));
    }
  }
  return values;
}

LaneVector Collocation::table_of(const ShapeValues& shapes) const {
  return setting_.batch.chain.layout().with_exit_rates(setting_.batch.products(setting_.batch.gains, shapes));
}

// Y there, and Y Q - Y'.
void Collocation::find_defect(const RadauNode& node, const LaneVector& table) {
  std::ranges::copy(x_, y_.begin());
  for (std::size_t j = 0; j < kStages; ++j) {
    if (node.value[j] != 0) add_scaled(node.value[j], z_[j], y_);
  }
  multiply(incoming_, table, y_, defect_);
  with_width(y_.width(), [&](auto width) {
    for (std::size_t row = 0; row < y_.rows(); ++row) {
      for (std::size_t lane = 0; lane < width; ++lane)
        defect_[row][lane] -= table[part_.exit_rows[row]][lane] * y_[row][lane];
    }
  });
  for (std::size_t j = 0; j < kStages; ++j) add_scaled(-node.slope[j], z_[j], defect_);
}

Collocation::Outcome Collocation::search(double allowed) {
  const RadauTable& radau = radau_table();
  std::array<LaneVector, kStages> tables, changes;
  std::deque<Resolvent> resolvents;
  for (std::size_t i = 0; i < kStages; ++i) {
    std::ranges::fill(z_[i], 0.);
    tables[i] = table_of(shapes_at(radau.points[i].place));
    resolvents.emplace_back(part_, tables[i], Flow::kForward, setting_.options.monitor)
        .set_shift(radau.triangle[i][i]);
  }
  PreciseVector side(x_.rows(), x_.width()), solution = side;
  double products = kStages * kSetUpProducts, best = kInfinity, mean = 0;
  for (int round = 0, idle = 0; round < kMostRounds; ++round, products += kStages * kDefectProducts) {
    setting_.options.monitor.poll();
    mean = 0;
    for (std::size_t i = 0; i < kStages; ++i) {
      find_defect(radau.points[i], tables[i]);
      mean += largest_norm(changes[i] = defect_) / kStages;
    }
    idle = mean < best / 2 || round <= static_cast<int>(kStages) ? 0 : idle + 1;
    best = idle == 0 ? mean : best;
    if (!(mean > allowed / 10) || idle == kIdleRounds) break;
    for (std::size_t i = 0; i < kStages; ++i) {
      std::swap(side.head, changes[i]);
      for (std::size_t j = 0; j < i; ++j) add_scaled(-radau.triangle[i][j], changes[j], side.head);
      PerLane enough = norms_of(side.head).sum;
      for (double& each : enough) each = kSolveShare * std::max(each, allowed / 10);
      static_cast<void>(resolvents[i].apply(side, enough, solution));
      std::ranges::transform(solution.head, changes[i].begin(),
                             [&](double each) { return each / radau.triangle[i][i]; });
      add_scaled(1, changes[i], z_[i]);
    }
  }
  for (const Resolvent& resolvent : resolvents) products += resolvent.products();
  return {.unsolved = mean, .products = products};
}

// It takes the integrals on its way.
double Collocation::bound_defect() {
  LaneVector squares(x_.rows(), x_.width());
  for (const RadauNode& node : radau_table().gauss) {
    const ShapeValues shapes = shapes_at(node.place);
    find_defect(node, table_of(shapes));
    std::ranges::transform(squares, defect_, squares.begin(),
                           [&](double sum, double each) { return sum + node.weight * each * each; });
    for (std::size_t i = 0; i < rewards_.size(); ++i) {
      if (rewards_[i].empty()) continue;
      const PerLane mean =
          sparse_dot(rewards_[i], setting_.batch.products(*setting_.probes[i].amplitudes, shapes), y_);
      for (std::size_t lane = 0; lane < x_.width(); ++lane)
        integrals_[i].value[lane] += node.weight * mean[lane];
    }
  }
  // A square may have underflowed.
  for (double& each : squares) each = std::sqrt(each + kGaussNodes * kUnderflow);
  error_ = squares.lane_sums();
  return std::ranges::max(error_);
}

double Collocation::bound_noise() {
  const RadauTable& radau = radau_table();
  // |Y| is at most y_ everywhere, and `swing` at least each |Z_j|.
  LaneVector swing(x_.rows(), x_.width());
  for (const LaneVector& stage : z_)
    std::ranges::transform(swing, stage, swing.begin(),
                           [](double most, double each) { return std::max(most, std::abs(each)); });
  std::ranges::copy(x_, y_.begin());
  add_scaled(radau.largest_value, swing, y_);
  // A rate takes two roundings and an exit rate one more. Y takes one for each stage and two for its
  // factors, as does Y'.
  const auto doubt = [&](double of_sum) {
    ShapeValues values;
    for (std::size_t lane = 0; lane < x_.width(); ++lane) {
      for (const Polynomial& shape : shapes_[lane])
        values[lane].push_back(length_[lane] *
                               (shape.error + (roundings(kStages + 6) + of_sum) * shape.majorant()));
    }
    return values;
  };
  std::vector<Entry> exits;
  for (StateId row = 0; row < part_.size(); ++row) exits.emplace_back(row, part_.exit_rows[row]);
  const PerLane flows = sparse_dot(exits, table_of(doubt(sum_error(incoming_.longest_row()))), y_),
                swings = swing.lane_sums();
  double noise = 0;
  for (std::size_t lane = 0; lane < x_.width(); ++lane) {
    const double own = 2 * flows[lane] + roundings(2 * kStages + 2) * radau.largest_slope * swings[lane];
    error_[lane] += own;
    noise = std::max(noise, own);
  }
  ShapeValues largest;
  for (std::size_t lane = 0; lane < x_.width(); ++lane) {
    for (const Polynomial& shape : shapes_[lane])
      largest[lane].push_back(length_[lane] * (shape.majorant() + shape.error));
  }
  for (std::size_t i = 0; i < rewards_.size(); ++i) {
    const LaneVector &amplitudes = *setting_.probes[i].amplitudes,
                     most = setting_.batch.products(amplitudes, largest);
    integrals_[i].error = sparse_dot(
        rewards_[i],
        setting_.batch.products(amplitudes, doubt(sum_error(rewards_[i].size()) + roundings(kGaussNodes))),
        y_);
    integrals_[i].exposure = largest_values({rewards_[i], &most});
  }
  return noise;
}

Collocation::Outcome Collocation::try_step(const LaneVector& mass, ShapePolynomials shapes,
                                           const PerLane& length, double allowed) {
  shapes_ = std::move(shapes);
  length_ = length;
  integrals_.assign(rewards_.size(), {});
  for (std::size_t row = 0; row < part_.size(); ++row) x_.set_row(row, mass[part_.states[row]]);
  Outcome outcome = search(allowed);
  outcome.defect = bound_defect();
  outcome.noise = bound_noise();
  outcome.products += kGaussNodes * kDefectProducts;
  return outcome;
}

// Nothing true is negative, so 0 is nearer to it.
void Collocation::accept(Passage& passage) const {
  for (std::size_t lane = 0; lane < x_.width(); ++lane) {
    for (std::size_t row = 0; row < part_.size(); ++row)
      passage.mass[part_.states[row]][lane] = std::max(x_[row][lane] + z_.back()[row][lane], 0.);
    passage.lost[lane] += error_[lane];
    for (std::size_t i = 0; i < integrals_.size(); ++i) {
      Amount& integral = passage.integrals[i];
      integral.value[lane] += std::max(integrals_[i].value[lane], 0.);
      integral.error[lane] += integrals_[i].error[lane];
      integral.exposure[lane] += integrals_[i].exposure[lane];
    }
  }
  passage.add_error({roundings(1)});
}

}  // namespace ratebound
