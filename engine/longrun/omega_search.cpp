#include "engine/longrun/omega_search.h"

#include <algorithm>
#include <cmath>

namespace ratebound {
namespace {

constexpr int kTrialSweeps = 10;
// A sweep that keeps more than this of the error is slow: 150 of them gain seven digits.
constexpr double kSlowPace = 0.9;
constexpr double kLargestOmega = 1.97;
// Even the best ω first lets the change grow, the more so the larger it is.
constexpr double kMildBlowUp = 4, kBoldBlowUp = 100;

}  // namespace

OmegaSearch::Advice OmegaSearch::record(double change) {
  const bool is_bold = omega_ > kMildOmega;
  // A bold ω takes about 1 / (2 - ω) sweeps to show its pace.
  const int half = is_bold     ? std::max(kTrialSweeps, static_cast<int>(2 / (2 - omega_)))
                   : may_rise_ ? kTrialSweeps
                               : kTrialSweeps / 2;
  if (++sweeps_ == 1) start_ = change;
  if (sweeps_ == half) halfway_ = change;
  const bool diverges = omega_ > 1 && !(change < (is_bold ? kBoldBlowUp : kMildBlowUp) * start_);
  if (!diverges && sweeps_ < 2 * half) return Advice::kGoOn;
  sweeps_ = 0;
  const double pace = std::pow(change / halfway_, 1. / half);
  if (diverges || (may_rise_ ? change >= start_ && pace >= 1 : change > 0.9 * start_)) {
    omega_ = is_bold ? kMildOmega : omega_ > 1 ? 1 : 0.9;
    may_rise_ = false;
    return diverges ? Advice::kRestart : is_bold ? Advice::kNewPace : Advice::kGoOn;
  }
  // At the best ω the pace is ω - 1. Within the power 3/4 of that, a new estimate is mostly noise.
  if (!may_rise_ || pace >= 1 || pace < std::max(kSlowPace, std::pow(omega_ - 1, 0.75)) ||
      omega_ == kLargestOmega)
    return Advice::kGoOn;
  const double jacobi = (pace + omega_ - 1) / (omega_ * std::sqrt(pace));
  omega_ = std::min(kLargestOmega, 2 / (1 + std::sqrt(std::max(0., 1 - jacobi * jacobi))));
  return Advice::kNewPace;
}

}  // namespace ratebound
