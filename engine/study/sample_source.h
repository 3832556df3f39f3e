// Where the parameter values of each sample come from.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/checking/solver.h"
#include "engine/sampling/sampler.h"

namespace ratebound {

// That given draws have failed the tests of independence.
struct KnownDependence {
  std::string evidence;  // One line. Empty if they have not.
  std::size_t thin = 1;  // If above 1, every thin-th row passes, and regions are to use only those.
};

// Parameters that are drawn together, as from a posterior.
struct JointDraws {
  std::vector<std::string> names;
  std::vector<std::array<double, 3>> points;                           // Of each, at 5%, 50% and 95%.
  std::function<std::vector<double>(Stream, std::size_t index)> draw;  // Any thread may call it.
};

// A parameter takes its column of `given` or its `joint` draw if there is one, and else its distribution.
// Names that the problem does not need are ignored.
struct SamplingPlan {
  std::vector<ParameterDistribution> distributions;
  SampleTable given;  // The user's own draws; may have no names.
  std::size_t samples = 100;
  std::uint64_t seed = 1;
  KnownDependence dependence;
  JointDraws joint;
};

// A plan matched to a problem's parameters. Sample i does not depend on the number of samples.
//
// Given draws serve the other streams from their unused rows: validation those after the first `samples`,
// and pilots the last. With k uncertain parameters, the pick-freeze stream has k + 2 entries for each
// main sample: that sample, an independent one, and the first with one parameter after the other taken
// from the second.
class SampleSource {
 public:
  // The plan must outlive the source. Throws InputError if it leaves a needed parameter without values, or
  // asks for no samples or for more than were given.
  SampleSource(const Problem& problem, const SamplingPlan& plan);

  [[nodiscard]] std::size_t size() const { return plan_.samples; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }  // Of the needed parameters.

  [[nodiscard]] const KnownDependence& dependence() const { return plan_.dependence; }

  // Of those whose distribution has more than one value.
  [[nodiscard]] std::vector<std::string> uncertain_names() const;

  // Whether sample() can serve this index. A stream goes on past size(), and given draws may.
  [[nodiscard]] bool has(std::size_t index) const;
  [[nodiscard]] Sample sample(std::size_t index, Stream stream = Stream::kMain) const;

  // A sample's values in the order of names().
  [[nodiscard]] std::vector<double> needed_values(const Sample& sample) const;

 private:
  [[nodiscard]] Sample pick_and_freeze(std::size_t index) const;

  struct Origin {
    std::size_t parameter = 0;          // In the problem.
    std::optional<std::size_t> column;  // In plan_.given.
    std::optional<std::size_t> joint;   // In plan_.joint.
    std::size_t distribution = 0;       // In plan_.distributions, if there is neither.
  };

  const SamplingPlan& plan_;
  std::size_t parameter_count_;
  std::vector<std::string> names_;
  std::vector<Origin> origins_;         // One for each name.
  std::vector<std::size_t> uncertain_;  // Positions among the names.
};

}  // namespace ratebound
