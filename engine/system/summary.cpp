#include "engine/system/summary.h"

#include <algorithm>

namespace ratebound {

std::string_view name_of(Algorithm algorithm) {
  switch (algorithm) {
    case Algorithm::kTextbook: return "textbook";
    case Algorithm::kTrimming: return "trimming";
    case Algorithm::kUniformisation: return "uniformisation";
    case Algorithm::kDecay: return "closed-form decay";
    case Algorithm::kSquaring: return "squaring";
    case Algorithm::kBackwardUniformisation: return "backward uniformisation";
    case Algorithm::kBackwardDecay: return "backward closed-form decay";
    case Algorithm::kBackwardSquaring: return "backward squaring";
    case Algorithm::kSlowDecay: return "slow decay";
    case Algorithm::kFlatVector: return "flat vector";
    case Algorithm::kElimination: return "elimination";
    case Algorithm::kGaussSeidel: return "Gauss-Seidel";
    case Algorithm::kOverRelaxation: return "over-relaxation";
    case Algorithm::kBiCgStab: return "BiCGSTAB";
    case Algorithm::kRenewal: return "renewal";
    case Algorithm::kDecisionDiagram: return "decision diagram";
    case Algorithm::kQuadrature: return "quadrature";
    case Algorithm::kImplicit: return "implicit steps";
    case Algorithm::kBackwardImplicit: return "backward implicit steps";
    case Algorithm::kAggregation: return "aggregation";
    case Algorithm::kSymmetry: return "symmetry";
    case Algorithm::kLumping: return "lumping";
    case Algorithm::kFollowing: return "following the mass";
    case Algorithm::kLikelyPart: return "likely part";
    case Algorithm::kUnreadVariables: return "unread variables";
    case Algorithm::kMultilevel: return "multilevel";
    case Algorithm::kDrift: return "drift";
    case Algorithm::kPowerSeries: return "power series";
    case Algorithm::kTimedActions: return "timed actions";
    case Algorithm::kSettledPeriods: return "settled periods";
    case Algorithm::kSquaredPeriods: return "squared periods";
    case Algorithm::kCollocation: return "collocation";
    case Algorithm::kRootFinding: return "root finding";
    case Algorithm::kSimulation: return "simulation";
    case Algorithm::kMoments: return "moment equations";
    case Algorithm::kMomentum: return "momentum";
  }
  return "unknown";  // From a later version's checkpoint.
}

std::string_view name_of(Stop stop) {
  switch (stop) {
    case Stop::kDone: return "done";
    case Stop::kSettled: return "settled";
    case Stop::kShrunk: return "shrunk";
    case Stop::kHandedOver: return "handed over";
    case Stop::kStepLimit: return "step limit";
    case Stop::kStuck: return "stuck at rounding";
    case Stop::kStalled: return "stalled";
  }
  return "unknown";
}

void Summary::add(const MethodRuns& runs) {
  const auto kind = [](const MethodRuns& each) { return std::pair(each.algorithm, each.stop); };
  const auto place = std::ranges::lower_bound(methods_, kind(runs), {}, kind);
  if (place == methods_.end() || kind(*place) != kind(runs)) {
    methods_.insert(place, runs);
    return;
  }
  place->steps += runs.steps;
  place->states = std::max(place->states, runs.states);
  place->runs += runs.runs;
}

void Summary::add(const Summary& other) {
  for (const MethodRuns& runs : other.methods_) add(runs);
}

bool Summary::has(Algorithm algorithm, Stop stop) const {
  return std::ranges::any_of(
      methods_, [&](const MethodRuns& each) { return each.algorithm == algorithm && each.stop == stop; });
}

}  // namespace ratebound
