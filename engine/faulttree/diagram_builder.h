// Builds reduced ordered binary decision diagrams. Bryant, "Graph-based algorithms for Boolean function
// manipulation", 1986, with the tables of Brace, Rudell and Bryant, 1990.
#pragma once

#include <memory>

#include "engine/faulttree/sifting.h"

namespace ratebound {

// All throw LimitError if the diagrams grow too large.
class DiagramBuilder {
 public:
  // Nodes are kept while a function needs them. They move when others are dropped, or the order changes.
  using Function = std::shared_ptr<const DiagramId>;

  // The variables in the order in which they are tested, or with `reorders` at first. The monitor
  // must outlive this.
  DiagramBuilder(std::vector<std::uint32_t> order, bool reorders, const Monitor& monitor);

  [[nodiscard]] Function constant(bool value) { return held(value ? kTrueDiagram : kFalseDiagram); }
  [[nodiscard]] Function variable_at(std::uint32_t level);  // Only before the first operation.

  // Both return null if the work passes its limit.
  [[nodiscard]] Function negation(const Function& f) { return apply(Operation::kXor, f, constant(true)); }
  [[nodiscard]] Function at_least(std::size_t count, std::vector<Function> inputs);

  // Of all the functions that are still held, in the order of their making.
  [[nodiscard]] DiagramForest extract();

  [[nodiscard]] std::size_t work() const { return work_; }  // The nodes that have been made or looked up.
  void limit_work(std::size_t most) { work_limit_ = most; }

 private:
  enum class Operation : std::uint8_t { kAnd, kOr, kXor };
  struct Remembered {
    DiagramId a = 0, b = 0, result = 0;
    Operation operation = Operation::kAnd;
  };

  Function held(DiagramId id);
  Function apply(Operation operation, const Function& f, const Function& g);
  DiagramId combine(Operation operation, DiagramId a, DiagramId b);
  DiagramId node(const DiagramNode& wanted);
  void make_room();
  void tidy();
  void take(DiagramForest forest);

  const Monitor& monitor_;
  std::vector<std::uint32_t> order_;
  std::vector<DiagramNode> nodes_;
  std::vector<DiagramId> unique_;     // A hash table of the nodes, in which 0 is an empty place.
  std::vector<Remembered> computed_;  // A newer result replaces an older.
  std::vector<std::weak_ptr<DiagramId>> functions_;
  std::size_t work_ = 0, work_limit_ = ~std::size_t{0}, next_tidying_, next_sifting_;
};

}  // namespace ratebound
