#include "engine/model/problem.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/model/fault_tree.h"

namespace ratebound {
namespace {

void for_each_parameter(const Expr& expr, const std::function<void(const Node&)>& visitor) {
  if (!expr->has_parameter) return;
  visit(expr, [&](const Expr& part) {
    if (part->op == Op::kParameter) visitor(*part);
  });
}

}  // namespace

const Model& model_of(const Problem& problem, std::size_t measure) {
  return problem.variants.empty() ? problem.model
                                  : problem.variants[measure % problem.variants.size()].problem->model;
}

void require_one_model(const Problem& problem, const std::string& what) {
  if (problem.variants.empty()) return;
  throw InputError(fmt::format("{} takes one model, with one value for each of its constants, such as {}",
                               what, problem.variants[0].name));
}

InputError undefined_constants(std::span<const Parameter> missing) {
  std::string names, settings;
  for (std::size_t i = 0; i < missing.size(); ++i) {
    names += fmt::format("{}'{}'", i == 0 ? "" : i + 1 < missing.size() ? ", " : " and ", missing[i].name);
    settings += fmt::format("{}{}={}", i == 0 ? "" : ",", missing[i].name,
                            missing[i].type == Type::kBool ? "true" : "VALUE");
  }
  const bool is_one = missing.size() == 1;
  const auto real = std::ranges::find(missing, Type::kReal, &Parameter::type);
  return {missing[0].where,
          fmt::format("the constant{} {} {} undefined; set {} with {}{}", is_one ? "" : "s", names,
                      is_one ? "is" : "are", is_one ? "it" : "them", mention(Option::kConst, settings),
                      real == missing.end()
                          ? ""
                          : ", or let `run` sample a real one, as in " +
                                mention(Option::kParam, "'" + real->name + "=uniform(LOW,HIGH)'"))};
}

Expr substitute(const Expr& expr, std::span<const Expr> replacements) {
  if (!expr->has_parameter) return expr;
  return rewrite(expr, [&](const Expr& part) -> Expr {
    if (!part->has_parameter) return part;
    if (part->op != Op::kParameter) return nullptr;
    return replacements[part->index] ? placed_at(replacements[part->index], part->where) : part;
  });
}

const FaultTree* Problem::tree() const {
  const auto* held = std::get_if<std::shared_ptr<const FaultTree>>(&dynamics);
  return held == nullptr ? nullptr : held->get();
}

void Problem::set_tree(FaultTree tree) { dynamics = std::make_shared<const FaultTree>(std::move(tree)); }

Problem substitute(Problem problem, std::span<const Expr> replacements) {
  for_each_expression(problem.model, [&](Expr& expr, Role) { expr = substitute(expr, replacements); });
  for (Measure& measure : problem.measures) measure.formula = substitute(measure.formula, replacements);
  for (Expr& aspect : problem.aspects) aspect = substitute(aspect, replacements);
  for (InitialWeight& entry : problem.initial_weights) entry.states = substitute(entry.states, replacements);
  if (problem.tree() != nullptr) {
    FaultTree tree = *problem.tree();
    for_each_expression(tree, [&](Expr& expr) { expr = substitute(expr, replacements); });
    problem.set_tree(std::move(tree));
  }
  return problem;
}

std::vector<Expr> parameter_literals(std::span<const Parameter> parameters, std::span<const double> values) {
  std::vector<Expr> literals(parameters.size());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].needed) literals[i] = literal(values[i]);
  }
  return literals;
}

Problem instantiate(const Problem& problem, std::span<const double> values) {
  Problem instance = substitute(problem, parameter_literals(problem.parameters, values));
  for (Parameter& parameter : instance.parameters) parameter.needed = false;
  return instance;
}

std::optional<std::string> structural_parameter(const Problem& problem) {
  std::optional<std::string> found;
  const auto search = [&](const Expr& expr) {
    if (!found) for_each_parameter(expr, [&](const Node& parameter) { found = parameter.name; });
  };
  Model model = problem.model;
  for_each_expression(model, [&](Expr& expr, Role role) {
    if (role == Role::kStructure) search(expr);
  });
  for (const InitialWeight& entry : problem.initial_weights) search(entry.states);
  return found;
}

std::vector<int> rewards_used(std::span<const Measure> measures) {
  std::set<int> used;
  for (const Measure& measure : measures) {
    visit(measure.formula, [&](const Expr& part) {
      if (is_reward_query(part->op) && part->index != kTimeReward) used.insert(part->index);
    });
  }
  return {used.begin(), used.end()};
}

bool reads_top(const Problem& problem) {
  bool found = false;
  const auto search = [&](const Expr& expr) {
    visit(expr, [&](const Expr& part) { found |= part->op == Op::kVariable && part->index == 0; });
  };
  for (const Measure& measure : problem.measures) search(measure.formula);
  std::ranges::for_each(problem.aspects, search);
  for (const int index : rewards_used(problem.measures)) {
    RewardStructure reward = problem.model.rewards[index];
    for_each_expression(reward, search);
  }
  return found;
}

void mark_needed_parameters(Problem& problem) {
  for (Parameter& parameter : problem.parameters) parameter.needed = false;
  const auto mark = [&](const Expr& expr) {
    for_each_parameter(expr,
                       [&](const Node& parameter) { problem.parameters[parameter.index].needed = true; });
  };
  bool reads_transients = false;
  for (const int index : rewards_used(problem.measures)) {
    for_each_expression(problem.model.rewards[index], mark);
    reads_transients |= problem.model.rewards[index].per_transition != nullptr;
  }
  for_each_expression(problem.model, [&](Expr& expr, Role role) {
    if (role == Role::kStructure || role == Role::kRate || role == Role::kSchedule ||
        (role == Role::kTransient && reads_transients)) {
      mark(expr);
    }
  });
  for (const Measure& measure : problem.measures) mark(measure.formula);
  std::ranges::for_each(problem.aspects, mark);
  for (const InitialWeight& entry : problem.initial_weights) mark(entry.states);
  if (problem.tree() != nullptr) {
    FaultTree tree = *problem.tree();
    for_each_expression(tree, mark);
  }
  for (const Measure& measure : problem.measures) {
    if (measure.formula->op == Op::kLimit)
      problem.parameters[measure.formula->operands[1]->index].needed = false;
  }
}

}  // namespace ratebound
