#include "lp/critical_set.h"

#include <algorithm>
#include <cassert>
#include <queue>

namespace ratebound {
namespace {

// The faces that still lack samples surely at or beyond them.
class OpenFaces {
 public:
  OpenFaces(const SolutionTable& solutions, const Box& inner, std::size_t k) : solutions_(solutions) {
    for (std::size_t measure = 0; measure < solutions.measures(); ++measure) {
      faces_.push_back({measure, false, inner.lower[measure], k + 1});
      faces_.push_back({measure, true, inner.upper[measure], k + 1});
    }
  }

  [[nodiscard]] bool empty() const { return faces_.empty(); }

  [[nodiscard]] std::size_t supported_by(std::size_t sample) const {
    return std::ranges::count_if(faces_, [&](const Face& face) { return supports(sample, face); });
  }

  void add(std::size_t sample) {
    for (Face& face : faces_) face.missing -= supports(sample, face) ? 1 : 0;
    std::erase_if(faces_, [](const Face& face) { return face.missing == 0; });
  }

 private:
  struct Face {
    std::size_t measure;
    bool is_upper;
    double position;
    std::size_t missing;
  };

  [[nodiscard]] bool supports(std::size_t sample, const Face& face) const {
    return face.is_upper ? solutions_.lower(sample)[face.measure] >= face.position
                         : solutions_.upper(sample)[face.measure] <= face.position;
  }

  const SolutionTable& solutions_;
  std::vector<Face> faces_;
};

struct Candidate {
  std::size_t gain;  // Open faces that it supported when last counted. This can only fall.
  std::size_t sample;

  bool operator<(const Candidate& other) const {
    return gain != other.gain ? gain < other.gain : sample > other.sample;
  }
};

void cover_greedily(OpenFaces& faces, const std::vector<std::size_t>& inside,
                    std::vector<std::size_t>& kept) {
  std::priority_queue<Candidate> queue;
  for (const std::size_t sample : inside) {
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
  std::vector<std::size_t> inside;
  for (std::size_t sample = 0; sample < solutions.samples(); ++sample) {
    if (inner.contains(solutions.lower(sample)) && inner.contains(solutions.upper(sample))) {
      inside.push_back(sample);
    } else {
      faces.add(sample);
      kept.push_back(sample);
    }
  }
  cover_greedily(faces, inside, kept);
  std::ranges::sort(kept);
  return kept;
}

}  // namespace ratebound
