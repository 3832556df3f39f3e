#include "engine/likelihood/observed_parts.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "engine/faulttree/common_cause_rates.h"
#include "engine/faulttree/influence.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/matrix/graph.h"

namespace ratebound {
namespace {

void add_outputs_read(const Expr& expr, std::set<int>& outputs) {
  visit(expr, [&](const Expr& part) {
    if (part->op == Op::kVariable) outputs.insert(part->index);
  });
}

// The others become 0.
void keep_aspects_of(const Observations* table, Problem& problem) {
  std::vector<Expr> kept(problem.aspects.size(), literal(0));
  if (table != nullptr) {
    for (const Sighting& seen : table->sightings) {
      for (const auto& entry : seen.values) kept[entry.first] = problem.aspects[entry.first];
    }
    for (const Observations::Column& column : table->columns)
      kept[column.aspect] = problem.aspects[column.aspect];
    for (const Gauge& gauge : table->gauges) {
      for (const std::size_t aspect : gauge.arguments) kept[aspect] = problem.aspects[aspect];
    }
  }
  problem.aspects = std::move(kept);
}

// With the parameters of the whole.
Problem first_variant(const Problem& whole) {
  if (whole.variants.empty()) return whole;
  std::vector<Expr> arguments;
  for (const auto& [parameter, factor, offset] : whole.variants[0].arguments) {
    arguments.push_back(literal(factor));
    if (!parameter) continue;
    const Expr own = reference(Op::kParameter, static_cast<int>(*parameter), Type::kReal,
                               whole.parameters[*parameter].name);
    arguments.back() = make(Op::kAdd, {literal(offset), make(Op::kMultiply, {literal(factor), own})});
  }
  Problem first = substitute(*whole.variants[0].problem, arguments);
  first.parameters = whole.parameters;
  return first;
}

ObservedPart finished_part(Problem problem, std::shared_ptr<const Observations> table) {
  problem = as_one_chain(std::move(problem));
  keep_aspects_of(table.get(), problem);
  mark_needed_parameters(problem);
  return {std::move(problem), std::move(table)};
}

class TreeSplitter {
 public:
  TreeSplitter(const Problem& problem, const Observations& table)
      : problem_(problem),
        table_(table),
        tree_(*problem.tree()),
        outputs_(tree_.outputs()),
        influences_(direct_influences(tree_, Links(tree_))) {
    // Each aspect and each gauge becomes a node that its outputs influence.
    Influences ties = influences_;
    ties.resize(node_of_gauge(table.gauges.size()));
    for (std::size_t aspect = 0; aspect < problem.aspects.size(); ++aspect) {
      std::set<int> read;
      add_outputs_read(problem.aspects[aspect], read);
      for (const int output : read) ties[node_of_aspect(aspect)].push_back(outputs_[output]);
    }
    std::set<int> seen_nodes;
    for (const Observations::Column& column : table.columns) {
      if (table.is_complete) seen_nodes.insert(node_of_aspect(column.aspect));
    }
    for (const Sighting& seen : table.sightings) {
      for (const auto& entry : seen.values) {
        seen_nodes.insert(node_of_aspect(entry.first));
        if (seen.is_exact) ties[node_of_aspect(entry.first)].push_back(node_of_aspect(seen.values[0].first));
      }
      for (const auto& entry : seen.readings) seen_nodes.insert(node_of_gauge(entry.first));
    }
    for (std::size_t gauge = 0; gauge < table.gauges.size(); ++gauge) {
      for (const std::size_t aspect : table.gauges[gauge].arguments)
        ties[node_of_gauge(gauge)].push_back(node_of_aspect(aspect));
    }
    groups_ = independent_groups(ties, std::vector(seen_nodes.begin(), seen_nodes.end()));
  }

  [[nodiscard]] std::vector<ObservedPart> parts() const {
    std::vector<ObservedPart> all;
    for (const std::vector<int>& group : groups_) {
      auto table = std::make_shared<const Observations>(rows_about({group.begin(), group.end()}));
      Problem part = problem_;
      keep_aspects_of(table.get(), part);
      all.push_back(finished_part(cut_down(std::move(part)), std::move(table)));
    }
    return all;
  }

 private:
  [[nodiscard]] int node_of_aspect(std::size_t aspect) const {
    return tree_.size() + static_cast<int>(aspect);
  }
  [[nodiscard]] int node_of_gauge(std::size_t gauge) const {
    return node_of_aspect(problem_.aspects.size() + gauge);
  }

  [[nodiscard]] Observations rows_about(const std::set<int>& nodes) const {
    Observations own{.name = table_.name,
                     .starts_at_first_row = table_.starts_at_first_row,
                     .place_of_row = table_.place_of_row,
                     .is_complete = table_.is_complete};
    std::ranges::copy_if(table_.columns, std::back_inserter(own.columns),
                         [&](const auto& column) { return nodes.contains(node_of_aspect(column.aspect)); });
    std::vector<std::size_t> gauges(table_.gauges.size());
    for (std::size_t gauge = 0; gauge < gauges.size(); ++gauge) {
      gauges[gauge] = own.gauges.size();
      if (nodes.contains(node_of_gauge(gauge))) own.gauges.push_back(table_.gauges[gauge]);
    }
    std::map<Sighting, std::uint32_t> known;
    std::vector<std::uint32_t> numbers;
    for (Sighting seen : table_.sightings) {
      std::erase_if(seen.values,
                    [&](const auto& entry) { return !nodes.contains(node_of_aspect(entry.first)); });
      std::erase_if(seen.readings,
                    [&](const auto& entry) { return !nodes.contains(node_of_gauge(entry.first)); });
      for (auto& entry : seen.readings) entry.first = gauges[entry.first];
      seen.is_exact &= !seen.values.empty();
      const auto [entry, is_new] = known.try_emplace(seen, own.sightings.size());
      if (is_new) own.sightings.push_back(seen);
      numbers.push_back(entry->second);
    }
    for (const std::vector<Observations::Row>& unit : table_.units) {
      std::vector<Observations::Row> rows;
      for (const auto& [time, sighting, number] : unit) {
        // In a complete table, the last row says for how long nothing else has happened.
        if (own.sightings[numbers[sighting]] != Sighting() ||
            (table_.is_complete && number == unit.back().number))
          rows.push_back({time, numbers[sighting], number});
      }
      std::ranges::stable_sort(rows, {}, [&](const auto& row) {
        return std::pair(row.time, !own.sightings[row.sighting].is_exact);
      });
      if (!rows.empty()) own.units.push_back(std::move(rows));
    }
    return own;
  }

  // To what its aspects read.
  [[nodiscard]] Problem cut_down(Problem part) const {
    std::set<int> read;
    for (const Expr& aspect : part.aspects) add_outputs_read(aspect, read);
    if (read.empty()) read = {0};
    std::vector<int> elements;
    part.model = {};
    for (const int output : read) {
      elements.push_back(outputs_[output]);
      part.model.variables.push_back(problem_.model.variables[output]);
    }
    for (Expr& aspect : part.aspects) {
      aspect = rewrite(aspect, [&](const Expr& each) {
        return each->op == Op::kVariable
                   ? output_variable(std::distance(read.begin(), read.find(each->index)), each->name)
                   : nullptr;
      });
    }
    part.set_tree(part_of(tree_, influences_, elements));
    return part;
  }

  const Problem& problem_;
  const Observations& table_;
  const FaultTree& tree_;
  std::vector<int> outputs_;
  Influences influences_;
  std::vector<std::vector<int>> groups_;
};

}  // namespace

std::vector<ObservedPart> observed_parts(const Problem& problem,
                                         const std::shared_ptr<const Observations>& table) {
  Problem own = first_variant(problem);
  own.measures.clear();
  own.data = own.history = nullptr;
  if (own.tree() != nullptr) return TreeSplitter(own, *table).parts();
  return {finished_part(std::move(own), table)};
}

Problem as_one_chain(Problem problem) { return with_tree_schedule(with_split_rates(std::move(problem))); }

Problem without_data(Problem problem) {
  std::map<const Problem*, std::shared_ptr<const Problem>> done;  // Variants may share one.
  for (Variant& variant : problem.variants) {
    std::shared_ptr<const Problem>& own = done[variant.problem.get()];
    if (!own) own = std::make_shared<const Problem>(without_data(*variant.problem));
    variant.problem = own;
  }
  problem.data = nullptr;
  keep_aspects_of(problem.history.get(), problem);
  if (problem.tree() == nullptr || !problem.variants.empty()) return problem;
  // The outputs that only the data read are the last.
  std::set<int> read{0};
  const auto add = [&](const Expr& expr) { add_outputs_read(expr, read); };
  for (const Measure& measure : problem.measures) add(measure.formula);
  for (RewardStructure& reward : problem.model.rewards) for_each_expression(reward, add);
  std::ranges::for_each(problem.aspects, add);
  const int last = *read.rbegin();
  FaultTree tree = *problem.tree();
  tree.observed.resize(last);
  problem.model.variables.resize(last + 1);
  std::erase_if(problem.model.labels, [&](const auto& entry) {
    return entry.second->op == Op::kVariable && entry.second->index > last;
  });
  problem.set_tree(std::move(tree));
  return problem;
}

}  // namespace ratebound
