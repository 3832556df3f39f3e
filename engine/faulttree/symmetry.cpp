#include "engine/faulttree/symmetry.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace ratebound {
namespace {

// Guesses an exchange by walking two subtrees side by side, and then checks that it maps the
// tree onto itself.
class ExchangeSearch {
 public:
  ExchangeSearch(const FaultTree& tree, const Links& links, const std::vector<std::size_t>& shapes)
      : tree_(tree), links_(links), shapes_(shapes) {}

  std::vector<std::pair<int, int>> find(int a, int b) {
    if (!pair_up(a, b) || !is_automorphism()) return {};
    std::vector<std::pair<int, int>> pairs;
    for (const auto& [from, to] : image_) {
      if (from < to) pairs.emplace_back(from, to);
    }
    return pairs;
  }

 private:
  [[nodiscard]] int image(int element) const {
    return image_.contains(element) ? image_.at(element) : element;
  }

  bool pair_up(int first, int second) {
    for (std::vector<std::pair<int, int>> pending{{first, second}}; !pending.empty();) {
      const auto [a, b] = pending.back();
      pending.pop_back();
      if (a == b || image(a) == b) continue;
      if (a == kNoElement || b == kNoElement || image_.contains(a) || image_.contains(b) ||
          shapes_[a] != shapes_[b] || attributes_of(tree_[a]) != attributes_of(tree_[b])) {
        return false;
      }
      image_[a] = b;
      image_[b] = a;
      pending.emplace_back(tree_[a].trigger, tree_[b].trigger);
      const auto side_by_side = [&](const std::vector<int>& left, const std::vector<int>& right) {
        for (std::size_t i = 0; i < std::min(left.size(), right.size()); ++i)
          pending.emplace_back(left[i], right[i]);
      };
      side_by_side(tree_[a].children, tree_[b].children);
      side_by_side(links_.dependencies[a], links_.dependencies[b]);
      side_by_side(links_.inspections[a], links_.inspections[b]);
      side_by_side(links_.restrictions[a], links_.restrictions[b]);
    }
    return true;
  }

  [[nodiscard]] bool maps_onto_its_image(int i) const {
    const Element &element = tree_[i], &other = tree_[image(i)];
    std::vector<int> mapped = element.children, wanted = other.children;
    for (int& child : mapped) child = image(child);
    if (element.kind == ElementKind::kAtLeast || element.kind == ElementKind::kDependency ||
        element.kind == ElementKind::kMutex || element.kind == ElementKind::kInspection) {
      std::ranges::sort(mapped);
      std::ranges::sort(wanted);
    }
    return mapped == wanted && image(element.trigger) == other.trigger &&
           image(element.module) == other.module;
  }

  [[nodiscard]] bool is_automorphism() const {
    for (int i = 0; i < tree_.size(); ++i) {
      if (!maps_onto_its_image(i)) return false;
    }
    return std::ranges::all_of(tree_.outputs(), [&](int output) { return image(output) == output; });
  }

  const FaultTree& tree_;
  const Links& links_;
  const std::vector<std::size_t>& shapes_;
  std::map<int, int> image_;
};

}  // namespace

std::string attributes_of(const Element& element) {
  const ProofTest& test = element.test;
  std::string text =
      fmt::format("{} {} {} {} {} {} {} {} {} {}", static_cast<int>(element.kind), element.children.size(),
                  element.threshold, element.exclusive, element.phases, static_cast<int>(element.law),
                  element.is_hidden, element.is_renewed, element.shown_phases, test.is_available);
  for (const Expr& value :
       {element.rate, element.dormancy, element.probability, element.repair, element.share, test.period,
        test.first, test.duration, test.rate_during, test.damage, test.coverage, test.bad_repair})
    text += ' ' + (value ? to_string(value) : "");
  for (const Expr& argument : element.arguments) text += ' ' + to_string(argument);
  return text;
}

Symmetries::Symmetries(const FaultTree& tree, const Links& links) {
  std::vector<std::size_t> shapes;  // Equal for subtrees that may be alike.
  for (const Element& element : tree.elements) {
    std::size_t shape = std::hash<std::string>()(attributes_of(element));
    for (std::size_t i = 0; element.is_gate() && i < element.children.size(); ++i)
      shape = shape * 31 + shapes[element.children[i]];
    shapes.push_back(shape);
  }
  for (const Element& gate : tree.elements) {
    if (gate.kind != ElementKind::kAtLeast) continue;
    std::map<std::size_t, int> previous;
    for (const int child : gate.children) {
      const auto [entry, is_first] = previous.emplace(shapes[child], child);
      Exchange exchange =
          is_first ? Exchange() : ExchangeSearch(tree, links, shapes).find(entry->second, child);
      if (!exchange.empty()) exchanges_.push_back(std::move(exchange));
      entry->second = child;
    }
  }
}

void Symmetries::normalise(TreeState& state) const {
  for (bool again = true; again;) {
    again = false;
    for (const Exchange& exchange : exchanges_) {
      const auto differing = std::ranges::find_if(
          exchange, [&](const auto& pair) { return state[pair.first] != state[pair.second]; });
      if (differing == exchange.end() || state[differing->first] < state[differing->second]) continue;
      for (const auto& [a, b] : exchange) std::swap(state[a], state[b]);
      again = true;
    }
  }
}

}  // namespace ratebound
