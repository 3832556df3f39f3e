#include "lp/critical_set.h"

#include <algorithm>
#include <cassert>
#include <functional>
#include <queue>

namespace ratebound {
namespace {

// The faces that still lack samples surely at or beyond them.
class OpenFaces {
 public:
  OpenFaces(const SolutionTable& solutions, const BoxThresholds& faces, std::size_t k)
      : solutions_(solutions), by_outer_ends_(faces.by_outer_ends) {
    for (const FaceThresholds& face : faces.lower) lower_.push_back({face.column, face.support, k + 1});
    for (const FaceThresholds& face : faces.upper) upper_.push_back({face.column, face.support, k + 1});
  }

  [[nodiscard]] bool empty() const { return lower_.empty() && upper_.empty(); }

  [[nodiscard]] std::size_t supported_by(std::size_t sample) const {
    return count(lower_, end_of(sample, by_outer_ends_), std::less_equal()) +
           count(upper_, end_of(sample, !by_outer_ends_), std::greater_equal());
  }

  void add(std::size_t sample) {
    credit(lower_, end_of(sample, by_outer_ends_), std::less_equal());
    credit(upper_, end_of(sample, !by_outer_ends_), std::greater_equal());
  }

 private:
  struct Face {
    std::size_t measure;
    double position;
    std::size_t missing;
  };

  [[nodiscard]] std::span<const double> end_of(std::size_t sample, bool is_lower) const {
    return is_lower ? solutions_.lower(sample) : solutions_.upper(sample);
  }

  template <class Reaches>
  static std::size_t count(const std::vector<Face>& faces, std::span<const double> point, Reaches reaches) {
    return std::ranges::count_if(
        faces, [&](const Face& face) { return reaches(point[face.measure], face.position); });
  }

  template <class Reaches>
  static void credit(std::vector<Face>& faces, std::span<const double> point, Reaches reaches) {
    std::size_t closed = 0;
    for (Face& face : faces) {
      face.missing -= static_cast<std::size_t>(reaches(point[face.measure], face.position));
      closed += static_cast<std::size_t>(face.missing == 0);
    }
    if (closed > 0) std::erase_if(faces, [](const Face& face) { return face.missing == 0; });
  }

  const SolutionTable& solutions_;
  bool by_outer_ends_;
  std::vector<Face> lower_;
  std::vector<Face> upper_;
};

bool can_be_outside(const BoxThresholds& faces, std::span<const double> lower,
                    std::span<const double> upper) {
  return std::ranges::any_of(faces.lower,
                             [&](const auto& face) { return lower[face.column] < face.beyond; }) ||
         std::ranges::any_of(faces.upper, [&](const auto& face) { return upper[face.column] > face.beyond; });
}

struct Candidate {
  std::size_t gain;  // Open faces that it supported when last counted. This can only fall.
  std::size_t sample;

  bool operator<(const Candidate& other) const {
    return gain != other.gain ? gain < other.gain : sample > other.sample;
  }
};

void cover_greedily(OpenFaces& faces, const std::vector<std::size_t>& inside,
                    std::vector<std::size_t>& kept) {
  if (faces.empty()) return;
  std::priority_queue<Candidate> queue;
  for (const std::size_t sample : inside) {
    if (const std::size_t gain = faces.supported_by(sample); gain > 0) queue.push({gain, sample});
  }
  while (!faces.empty()) {
    assert(!queue.empty());  // Each face has k + 1 supporters.
    const Candidate best = queue.top();
    queue.pop();
    const std::size_t gain = faces.supported_by(best.sample);
    if (gain == best.gain) {
      faces.add(best.sample);
      kept.push_back(best.sample);
    } else if (gain > 0) {
      queue.push({gain, best.sample});
    }
  }
}

}  // namespace

std::vector<std::size_t> critical_set(const SolutionTable& solutions, const BoxThresholds& faces,
                                      std::size_t k) {
  OpenFaces open(solutions, faces, k);
  std::vector<std::size_t> kept;
  std::vector<std::size_t> inside;
  for (std::size_t sample = 0; sample < solutions.samples(); ++sample) {
    if (sample == faces.always_kept ||
        can_be_outside(faces, solutions.lower(sample), solutions.upper(sample))) {
      open.add(sample);
      kept.push_back(sample);
    } else {
      inside.push_back(sample);
    }
  }
  cover_greedily(open, inside, kept);
  std::ranges::sort(kept);
  return kept;
}

// Faces often share the samples in doubt, and then naming those costs less. So the most crowded faces go
// first, and each round takes those with half as many.
std::optional<std::size_t> smaller_count(const SolutionTable& solutions, BoxThresholds faces, std::size_t k,
                                         const std::vector<std::size_t>& critical) {
  std::vector<std::size_t> below(solutions.measures()), above(solutions.measures());
  for (const std::size_t sample : critical) {
    const std::span<const double> lower = solutions.lower(sample), upper = solutions.upper(sample);
    for (const FaceThresholds& face : faces.lower)
      below[face.column] += lower[face.column] < face.beyond ? 1 : 0;
    for (const FaceThresholds& face : faces.upper)
      above[face.column] += upper[face.column] > face.beyond ? 1 : 0;
  }
  std::size_t least = critical.size(), unnamed = 0;
  for (std::size_t crowd = critical.size(); crowd > k + 1;) {
    crowd = std::max(crowd / 2, k + 1);
    const std::size_t crowded =
        std::erase_if(faces.lower, [&](const FaceThresholds& face) { return below[face.column] > crowd; }) +
        std::erase_if(faces.upper, [&](const FaceThresholds& face) { return above[face.column] > crowd; });
    unnamed += crowded * (k + 1);
    if (crowded > 0 && unnamed < least)
      least = std::min(least, unnamed + critical_set(solutions, faces, k).size());
  }
  return least < critical.size() ? std::optional(least) : std::nullopt;
}

}  // namespace ratebound
