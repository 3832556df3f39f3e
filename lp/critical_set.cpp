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
  OpenFaces(const SolutionTable& solutions, const Box& inner, std::size_t k) : solutions_(solutions) {
    for (std::size_t measure = 0; measure < solutions.measures(); ++measure) {
      lower_.push_back({measure, inner.lower[measure], k + 1});
      upper_.push_back({measure, inner.upper[measure], k + 1});
    }
  }

  [[nodiscard]] bool empty() const { return lower_.empty() && upper_.empty(); }

  [[nodiscard]] std::size_t supported_by(std::size_t sample) const {
    return count(lower_, solutions_.upper(sample), std::less_equal()) +
           count(upper_, solutions_.lower(sample), std::greater_equal());
  }

  void add(std::size_t sample) {
    credit(lower_, solutions_.upper(sample), std::less_equal());
    credit(upper_, solutions_.lower(sample), std::greater_equal());
  }

 private:
  struct Face {
    std::size_t measure;
    double position;
    std::size_t missing;
  };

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
  std::vector<Face> lower_;
  std::vector<Face> upper_;
};

// Such a sample, as most are, is neither outside a face nor of any help to one.
bool strictly_inside(const Box& box, std::span<const double> lower, std::span<const double> upper) {
  for (std::size_t measure = 0; measure < lower.size(); ++measure) {
    if (lower[measure] <= box.lower[measure] || upper[measure] >= box.upper[measure]) return false;
  }
  return true;
}

struct Candidate {
  std::size_t gain;  // Open faces that it supported when last counted. This can only fall.
  std::size_t sample;

  bool operator<(const Candidate& other) const {
    return gain != other.gain ? gain < other.gain : sample > other.sample;
  }
};

void cover_greedily(OpenFaces& faces, const std::vector<std::size_t>& ties, std::vector<std::size_t>& kept) {
  std::priority_queue<Candidate> queue;
  for (const std::size_t sample : ties) {
    if (const std::size_t gain = faces.supported_by(sample); gain > 0) queue.push({gain, sample});
  }
  while (!faces.empty()) {
    assert(!queue.empty());  // By its definition, each face of the inner box has k + 1 supporters.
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

std::vector<std::size_t> critical_set(const SolutionTable& solutions, const Box& inner, std::size_t k) {
  OpenFaces faces(solutions, inner, k);
  std::vector<std::size_t> kept;
  std::vector<std::size_t> ties;
  for (std::size_t sample = 0; sample < solutions.samples(); ++sample) {
    if (strictly_inside(inner, solutions.lower(sample), solutions.upper(sample))) continue;
    if (inner.contains(solutions.lower(sample)) && inner.contains(solutions.upper(sample))) {
      ties.push_back(sample);
    } else {
      faces.add(sample);
      kept.push_back(sample);
    }
  }
  cover_greedily(faces, ties, kept);
  std::ranges::sort(kept);
  return kept;
}

}  // namespace ratebound
