// Chooses the ω of over-relaxation by trial.
//
// A mild one usually saves most of the sweeps. Where they still converge slowly, Young's formula gives the
// best ω for a reversible chain from their pace (Hageman and Young, "Applied Iterative Methods", 1981,
// chapter 9). Where that stalls or diverges, Gauss-Seidel takes over, and where that cycles, damping.
#pragma once

#include <cstdint>

namespace ratebound {

class OmegaSearch {
 public:
  enum class Advice : std::uint8_t {
    kGoOn,
    kNewPace,  // ω has risen, so the earlier sweeps say nothing of the next.
    kRestart,  // The iterate has blown up, and is better replaced by a fresh one.
  };

  [[nodiscard]] double omega() const { return omega_; }

  // Call after each sweep, with how much it has changed.
  [[nodiscard]] Advice record(double change);

 private:
  // Tuned on product-form queueing networks, where it takes a third of the sweeps of Gauss-Seidel.
  static constexpr double kMildOmega = 1.2;

  double omega_ = kMildOmega, start_ = 0, halfway_ = 0;
  int sweeps_ = 0;
  bool may_rise_ = true;
};

}  // namespace ratebound
