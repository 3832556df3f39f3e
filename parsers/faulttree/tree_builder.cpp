#include "parsers/faulttree/tree_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/faulttree/influence.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxOrderedChildren = 60'000;  // A state counts them in 16 bits.

class TreeBuilder {
 public:
  TreeBuilder(std::vector<WrittenElement> written, const Notify& receiver)
      : receiver_(receiver),
        written_(std::move(written)),
        position_(written_.size(), kNoElement),
        open_(written_.size()) {
    for (const WrittenElement& each : written_) {
      if (!numbers_.emplace(each.element.name, numbers_.size()).second)
        throw InputError(each.element.where, fmt::format("'{}' is already defined", each.element.name));
    }
  }

  FaultTree build(const ElementName& top) {
    tree_.top = place(top, "the top element", 1);
    for (std::size_t i = 0; i < written_.size(); ++i) place(i, 1);
    replace_probabilities();
    assign_modules(tree_, receiver_);
    supply_dormancies();
    check_numbers(tree_);
    check_dropped_sequences();
    report_on_repairs();
    return std::move(tree_);
  }

 private:
  [[nodiscard]] std::size_t number_of(const ElementName& name) const {
    if (const auto found = numbers_.find(name.text); found != numbers_.end()) return found->second;
    std::vector<std::string> known;
    known.reserve(numbers_.size());
    for (const auto& entry : numbers_) known.push_back(entry.first);
    throw InputError(name.where, fmt::format("the element '{}' is not defined{}", name.text,
                                             did_you_mean(name.text, known)));
  }

  [[nodiscard]] bool has_output(const ElementName& name) const {
    return written_[number_of(name)].element.has_output();
  }

  int place(const ElementName& name, const std::string& role, std::size_t depth) {
    if (!has_output(name)) {
      throw InputError(
          name.where,
          fmt::format("'{}' is a dependency, restriction or inspection, which has no output and cannot be {}",
                      name.text, role));
    }
    return place(number_of(name), depth);
  }

  // Adds an element after its inputs, and returns its position in the tree.
  int place(std::size_t number, std::size_t depth) {
    if (position_[number] != kNoElement) return position_[number];
    Element element = written_[number].element;
    if (open_[number])
      throw InputError(element.where,
                       fmt::format("the gate '{}' is its own input, through a cycle", element.name));
    open_[number] = true;
    check_nesting(depth, element.where);
    std::size_t height = 1;
    for (const ElementName& input : written_[number].inputs) {
      if (element.is_gate() && !has_output(input)) {
        if (written_[number_of(input)].element.kind == ElementKind::kSequence) {
          dropped_sequences_.emplace_back(input, element.name);
        }
        continue;
      }
      element.children.push_back(place(input, fmt::format("an input of '{}'", element.name), depth + 1));
      height = std::max(height, heights_[element.children.back()] + 1);
    }
    check_nesting(height, element.where);
    if (written_[number].needs_all) element.threshold = element.children.size();
    check_inputs(element);
    heights_.push_back(height);
    tree_.elements.push_back(std::move(element));
    return position_[number] = tree_.size() - 1;
  }

  void check_inputs(Element& element) {
    const auto fail = [&](const std::string& message) {
      throw InputError(element.where, fmt::format("'{}' {}", element.name, message));
    };
    if (element.is_gate() && element.children.size() < std::max<std::size_t>(element.threshold, 1))
      fail("has too few children that have an output");
    if (element.is_dynamic_gate() && element.children.size() > kMaxOrderedChildren)
      fail("has too many children");
    if ((element.is_dynamic_gate() || element.is_restriction() || element.kind == ElementKind::kInspection) &&
        std::set(element.children.begin(), element.children.end()).size() < element.children.size()) {
      fail("lists a child twice");
    }
    for (const int child : element.kind == ElementKind::kInspection ? element.children : std::vector<int>()) {
      if (tree_[child].is_gate())
        fail(fmt::format("inspects the gate '{}'; only basic events can be inspected", tree_[child].name));
      hide_failures(tree_.elements[child]);
    }
    if (element.kind != ElementKind::kDependency) return;
    element.trigger = element.children[0];
    element.children.erase(element.children.begin());
    for (const int dependent : element.children) {
      if (tree_[dependent].is_gate())
        fail(fmt::format("has the gate '{}' as a dependent; only basic events are supported",
                         tree_[dependent].name));
    }
  }

  // prob=p is a dependency that acts at time 0.
  void replace_probabilities() {
    for (int i = 0, count = tree_.size(); i < count; ++i) {
      if (tree_[i].kind != ElementKind::kEvent || !tree_[i].probability) continue;
      Element coin{
          .name = tree_[i].name, .kind = ElementKind::kDependency, .children = {i}, .where = tree_[i].where};
      std::swap(coin.probability, tree_.elements[i].probability);
      tree_.elements.push_back(std::move(coin));
    }
  }

  // Adds the spare gates that can keep this module dormant: those of which it is a spare, and those that keep
  // such a gate or its own dormant.
  void add_waiting_gates(int module, const Links& links, std::set<int>& seen, std::set<int>& gates) const {
    if (module == kNoElement || !seen.insert(module).second) return;
    for (const int gate : links.spare_gates[module]) {
      if (tree_[gate].children[0] != module) gates.insert(gate);
      add_waiting_gates(tree_[gate].module, links, seen, gates);
    }
  }

  [[nodiscard]] double usual_dormancy(const Element& event, const Links& links) const {
    std::set<int> seen, gates;
    add_waiting_gates(event.module, links, seen, gates);
    // A primary is dormant too, once its gate has given it up.
    if (gates.empty())
      gates.insert(links.spare_gates[event.module].begin(), links.spare_gates[event.module].end());
    const auto usual = [&](int gate) { return written_[numbers_.at(tree_[gate].name)].usual_dormancy; };
    for (const int gate : gates) {
      if (usual(gate) && usual(gate) == usual(*gates.begin())) continue;
      throw InputError(
          event.where,
          fmt::format("'{}' has no dorm=, and waits under '{}', {}; give it dorm=0 if it cannot fail "
                      "while it waits, dorm=1 if it fails at its full rate, or a factor between",
                      event.name, tree_[gate].name,
                      usual(gate) ? fmt::format("and under '{}', of which one is cold and one hot",
                                                tree_[*gates.begin()].name)
                                  : "whose spares some tools take as cold and others as hot"));
    }
    return usual(*gates.begin()).value_or(1);
  }

  void supply_dormancies() {
    const Links links(tree_);
    for (Element& event : tree_.elements) {
      if (event.kind != ElementKind::kEvent || event.dormancy) continue;
      event.dormancy = literal(event.module == kNoElement ? 1 : usual_dormancy(event, links));
      if (is_literal(event.dormancy, 1)) event.module = kNoElement;
    }
  }

  // In Storm a seq has no output, and in DFTCalc it fails once its last child has. A file that reads none of
  // its children in any other way can only mean the second.
  void check_dropped_sequences() const {
    if (dropped_sequences_.empty()) return;
    const Links links(tree_);
    for (const auto& [input, gate] : dropped_sequences_) {
      const std::vector<int>& children = tree_[position_[number_of(input)]].children;
      const int last = children.back();
      const auto is_read = [&](int child) {
        return !links.parents[child].empty() || !links.triggered[child].empty() || child == tree_.top;
      };
      if (std::ranges::none_of(children, is_read)) {
        throw InputError(
            input.where,
            fmt::format("the seq '{0}' has no output, so '{1}' would never see '{2}' fail; if it is meant "
                        "as a gate, list '{2}' in its place, which fails last",
                        input.text, gate, tree_[last].name));
      }
      notify(receiver_, fmt::format("the seq '{}' has no output, so it is dropped from the inputs of '{}'",
                                    input.text, gate));
    }
  }

  // Tools disagree on these.
  void report_on_repairs() const {
    if (std::ranges::none_of(tree_.elements, &Element::is_mended)) return;
    const Links links(tree_);
    if (std::ranges::any_of(links.spare_gates,
                            [](const std::vector<int>& gates) { return gates.size() > 1; }))
      notify(receiver_,
             "the tree has repairs and shared spares: gates that want a spare at the same moment are equally "
             "likely to get it");
  }

  const Notify& receiver_;
  std::vector<WrittenElement> written_;
  std::map<std::string, std::size_t> numbers_;
  std::vector<int> position_;
  std::vector<bool> open_;
  std::vector<std::size_t> heights_;
  std::vector<std::pair<ElementName, std::string>> dropped_sequences_;  // With the gate that lists each.
  FaultTree tree_;
};

Variable failure_variable(std::string name) {
  return {.name = std::move(name), .type = Type::kBool, .initial = boolean(false)};
}

void refuse_unsupported(const FaultTree& tree, bool with_top) {
  if (std::ranges::all_of(tree.elements, [](const Element& each) { return each.refusal.empty(); })) return;
  const Influences influences = direct_influences(tree, Links(tree));
  for (const int output : with_top ? tree.outputs() : tree.observed) {
    for (const int i : influences_of(influences, output)) {
      if (!tree[i].refusal.empty()) throw InputError(tree[i].refusal);
    }
  }
}

}  // namespace

void hide_failures(Element& event) {
  event.is_hidden = true;
  event.is_renewed = !event.is_repaired();
  if (event.law != Law::kRates)
    event.refusal = InputError(event.where, fmt::format("'{}' has a Weibull or log-normal lifetime and is "
                                                        "tested, which gives no CTMC; phases= can model wear",
                                                        event.name))
                        .what();
}

// Until the measures are known, variable i + 1 stands for element i.
void build_tree(std::vector<WrittenElement> written, const ElementName& top, ParsedModel& parsed,
                const Notify& receiver) {
  FaultTree tree = TreeBuilder(std::move(written), receiver).build(top);
  Model& model = parsed.model;
  model.variables.push_back(failure_variable("failed"));
  model.names.emplace("failed", model.labels["failed"] = output_variable(0));
  for (int i = 0; i < tree.size(); ++i) {
    if (tree[i].is_helper || !tree[i].has_output()) continue;
    const std::string label = tree[i].name + "_failed";
    model.labels[label] = i == tree.top ? output_variable(0) : output_variable(i + 1, label);
  }
  for (const Element& event : tree.elements) {
    for (const Expr& time : {event.test.period, event.test.first, event.test.duration}) {
      if (!time) continue;
      parsed.has_tests = true;
      visit(time, [&](const Expr& part) {
        if (part->op == Op::kParameter) parsed.constants[part->index].meaning = Meaning::kSchedule;
      });
    }
    parsed.has_tests |= event.is_hidden;
  }
  parsed.tree = std::make_shared<const FaultTree>(std::move(tree));
}

void observe_used_elements(Problem& problem) {
  FaultTree tree = *problem.tree();
  Model& model = problem.model;
  const auto of_an_element = [](const Expr& part) { return part->op == Op::kVariable && part->index > 0; };
  const auto is_stale = [&](const auto& entry) {
    bool found = false;
    visit(entry.second, [&](const Expr& part) { found |= of_an_element(part); });
    return found;
  };
  std::erase_if(model.labels, is_stale);
  std::erase_if(model.names, is_stale);
  model.labels.erase(tree[tree.top].name + "_failed");
  const auto observe = [&](Expr& expr) {
    expr = rewrite(expr, [&](const Expr& part) -> Expr {
      if (!of_an_element(part)) return nullptr;
      Expr& output = model.labels[part->name];
      if (!output) {
        output = output_variable(model.variables.size(), part->name);
        model.variables.push_back(failure_variable(part->name));
        tree.observed.push_back(part->index - 1);
      }
      return output;
    });
  };
  for (Measure& measure : problem.measures) observe(measure.formula);
  for (RewardStructure& reward : model.rewards) for_each_expression(reward, observe);
  for (Expr& aspect : problem.aspects) observe(aspect);
  refuse_unsupported(tree, problem.measures.empty() && problem.aspects.empty() ? !tree[tree.top].is_helper
                                                                               : reads_top(problem));
  problem.set_tree(std::move(tree));
}

}  // namespace ratebound
