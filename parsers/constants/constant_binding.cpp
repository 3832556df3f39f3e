#include "parsers/constants/constant_binding.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/model/evaluation.h"
#include "engine/model/limits.h"
#include "engine/system/infinity.h"
#include "parsers/constants/varied_constants.h"

namespace ratebound {
namespace {

void check_type(const Parameter& constant, const Constant& given) {
  const bool whole =
      std::ranges::all_of(given.values, [](double value) { return value == std::floor(value); });
  if ((constant.type == Type::kBool) != (given.type == Type::kBool) ||
      (constant.type == Type::kInt && !whole)) {
    throw InputError(given.where, fmt::format("type error: '{}' is of type {}, but this value is of type {}",
                                              given.name, type_name(constant.type), type_name(given.type)));
  }
}

bool reads(const Expr& expr, std::size_t constant) {
  bool found = false;
  if (expr && expr->has_parameter)
    visit(expr, [&](const Expr& part) {
      found |= part->op == Op::kParameter && static_cast<std::size_t>(part->index) == constant;
    });
  return found;
}

bool model_reads(Model& model, Role wanted, std::size_t constant) {
  bool found = false;
  for_each_expression(
      model, [&](Expr& expr, Role role) { found = found || (role == wanted && reads(expr, constant)); });
  return found;
}

// A constant time bound that did not fold to a number holds an error, such as an empty interval. Evaluating
// it throws that error.
void check_time_bounds(const Expr& formula) {
  visit(formula, [](const Expr& part) {
    if (!is_query(part->op)) return;
    for (const Expr& operand : part->operands) {
      if (operand->type != Type::kBool && !operand->has_parameter) static_cast<void>(evaluate(*operand, {}));
    }
  });
}

Problem with_definitions_substituted(Problem problem, std::span<const Expr> replacements) {
  for (Parameter& constant : problem.parameters) {
    if (constant.defined_as) constant.defined_as = substitute(constant.defined_as, replacements);
  }
  return substitute(std::move(problem), replacements);
}

class Binder {
 public:
  Binder(Problem problem, std::span<const Constant> values, const Overrides& overrides)
      : problem_(std::move(problem)),
        given_(problem_.parameters.size()),
        is_varied_(given_.size()),
        overrides_(overrides) {
    for (std::size_t m = 0; m < problem_.measures.size(); ++m) origins_.push_back({m});
    for (const Constant& value : values) {
      const std::size_t i =
          std::ranges::find(problem_.parameters, value.name, &Parameter::name) - problem_.parameters.begin();
      if (i == given_.size()) continue;
      check_type(problem_.parameters[i], value);
      given_[i] = &value;
      if (value.is_range) ranges_.push_back(i);
    }
  }

  std::vector<BoundModel> bind() {
    close_what_feeds_no_rate();
    std::vector<Expr> singles(given_.size());
    for (std::size_t i = 0; i < given_.size(); ++i) {
      if (given_[i] != nullptr && !given_[i]->is_range)
        singles[i] = literal(given_[i]->values[0], problem_.parameters[i].type);
    }
    problem_ = with_definitions_substituted(std::move(problem_), singles);
    std::vector<std::size_t> of_the_model;
    double combinations = 1;
    for (const std::size_t range : ranges_) {
      if (!is_read_by_model(range)) {
        repeat_measures(range);
        continue;
      }
      of_the_model.push_back(range);
      combinations *= static_cast<double>(given_[range]->values.size());
    }
    if (combinations > kMaxVariants ||
        combinations * static_cast<double>(problem_.measures.size()) > kMaxMeasures) {
      throw LimitError(
          fmt::format("the ranges give {} variants of the model with {} measures each, over the limit of {} "
                      "variants or {} measures",
                      combinations, problem_.measures.size(), kMaxVariants, kMaxMeasures));
    }
    ranges_ = std::move(of_the_model);
    for (const std::size_t range : ranges_) is_shared_.push_back(only_sets_numbers(range));
    std::vector<Setting> settings;
    add_combinations(settings);
    return std::move(models_);
  }

 private:
  // By constant.
  [[nodiscard]] std::vector<bool> read_by_tree() const {
    Problem tree_alone{.parameters = problem_.parameters, .dynamics = problem_.dynamics};
    mark_needed_parameters(tree_alone);
    std::vector<bool> is_read;
    for (const Parameter& constant : tree_alone.parameters) is_read.push_back(constant.needed);
    return is_read;
  }

  void close_what_feeds_no_rate() {
    const std::vector<bool> is_in_tree = read_by_tree();
    std::vector<Expr> definitions(given_.size());
    for (std::size_t i = 0; i < given_.size(); ++i) {
      const Parameter& constant = problem_.parameters[i];
      if (!constant.defined_as || given_[i] != nullptr || overrides_.uncertain.contains(constant.name))
        continue;
      is_varied_[i] = is_in_tree[i] || model_reads(problem_.model, Role::kRate, i);
      if (!is_varied_[i]) closed_.insert(i);
      if (!is_varied_[i]) definitions[i] = constant.defined_as;
    }
    if (!closed_.empty()) problem_ = with_definitions_substituted(std::move(problem_), definitions);
  }

  [[nodiscard]] bool is_read_by_model(std::size_t constant) const {
    Problem probe = problem_;
    std::vector<Expr> replacements(given_.size());
    replacements[constant] = literal(given_[constant]->values[0], probe.parameters[constant].type);
    for (Measure& measure : probe.measures) measure.formula = substitute(measure.formula, replacements);
    mark_needed_parameters(probe);
    for (std::size_t i = 0; i < given_.size(); ++i) {
      if (is_varied_[i] && reads(probe.parameters[i].defined_as, constant)) return true;
    }
    return probe.parameters[constant].needed;
  }

  // Then one chain serves all its values.
  [[nodiscard]] bool only_sets_numbers(std::size_t constant) {
    return problem_.parameters[constant].type == Type::kReal &&
           !model_reads(problem_.model, Role::kStructure, constant) &&
           std::ranges::none_of(problem_.measures,
                                [&](const Measure& each) { return reads(each.formula, constant); }) &&
           std::ranges::none_of(problem_.initial_weights,
                                [&](const InitialWeight& each) { return reads(each.states, constant); });
  }

  void repeat_measures(std::size_t constant) {
    const Constant& range = *given_[constant];
    std::vector<Measure> measures;
    std::vector<MeasureOrigin> origins;
    std::vector<Expr> replacements(given_.size());
    for (std::size_t m = 0; m < problem_.measures.size(); ++m) {
      const Measure& measure = problem_.measures[m];
      if (!reads(measure.formula, constant)) {
        measures.push_back(measure);
        origins.push_back(origins_[m]);
        continue;
      }
      if (measures.size() + range.values.size() > kMaxMeasures)
        throw LimitError(
            fmt::format("the range of '{}' exceeds the limit of {} measures", range.name, kMaxMeasures));
      for (const double value : range.values) {
        replacements[constant] = literal(value, problem_.parameters[constant].type);
        const std::string suffix =
            ' ' + origins.emplace_back(origins_[m]).settings.emplace_back(Setting{&range, value}).text();
        measures.push_back(
            {measure.label + suffix, measure.text + suffix, substitute(measure.formula, replacements)});
        measures.back().settings = measure.settings;
        measures.back().settings.emplace_back(range.name, value);
      }
    }
    problem_.measures = std::move(measures);
    origins_ = std::move(origins);
    closed_.insert(constant);
  }

  // The last range runs fastest.
  void add_combinations(std::vector<Setting>& settings) {
    if (settings.size() == ranges_.size()) return add_model(settings);
    const Constant& range = *given_[ranges_[settings.size()]];
    for (const double value : range.values) {
      settings.push_back({&range, value});
      add_combinations(settings);
      settings.pop_back();
    }
  }

  void add_model(const std::vector<Setting>& settings) {
    std::vector<double> shape;
    std::vector<Expr> replacements(given_.size());
    for (std::size_t r = 0; r < ranges_.size(); ++r) {
      // A rate of 0 has a graph of its own, and would keep every sample out of the lanes.
      const bool is_open = is_shared_[r] && settings[r].value != 0;
      shape.push_back(is_open ? kInfinity : settings[r].value);
      if (is_open) continue;
      replacements[ranges_[r]] = literal(settings[r].value, problem_.parameters[ranges_[r]].type);
    }
    BoundModel& model = by_shape_[shape];
    if (!model.problem) model = finished(replacements);
    models_.push_back(model);
    models_.back().settings = settings;
  }

  [[nodiscard]] BoundModel finished(const std::vector<Expr>& of_ranges) const {
    BoundModel model{.origins = origins_};
    Problem problem = with_definitions_substituted(problem_, of_ranges);
    std::vector<double> values(given_.size(), NAN);
    for (std::size_t i = 0; i < given_.size(); ++i) {
      const Expr& definition = problem.parameters[i].defined_as;
      if (is_varied_[i] && is_literal(definition)) values[i] = definition->number;
    }
    const std::vector<double> room = room_to_vary(problem, values);
    std::vector<Expr> replacements(given_.size());
    for (std::size_t i = 0; i < given_.size(); ++i) {
      const Parameter& constant = problem.parameters[i];
      if (!is_varied_[i]) continue;
      if (constant.meaning != Meaning::kSchedule)
        model.varied[constant.name] = {constant.name, values[i], room[i]};
      if (room[i] == 0) replacements[i] = constant.defined_as;
    }
    problem = substitute(std::move(problem), replacements);
    mark_needed_parameters(problem);
    require_whole_numbers(problem);

    std::vector<Parameter> parameters;
    for (std::size_t i = 0; i < given_.size(); ++i) {
      const Parameter& constant = problem.parameters[i];
      const bool is_gone = replacements[i] || of_ranges[i] || closed_.contains(i) ||
                           (given_[i] != nullptr && !given_[i]->is_range);
      if ((constant.type == Type::kReal || overrides_.is_uncertain(constant)) && !is_gone) {
        replacements[i] =
            reference(Op::kParameter, static_cast<int>(parameters.size()), Type::kReal, constant.name);
        parameters.push_back({constant.name, Type::kReal, constant.where, constant.needed});
        if (constant.type == Type::kInt) {
          replacements[i] = make(Op::kRound, {replacements[i]});
          parameters.back().meaning = Meaning::kWholeNumber;
        }
        parameters.back().has_own_value = constant.defined_as != nullptr;
      } else {
        replacements[i] = literal(0, constant.type);  // Only in definitions that nothing uses.
      }
    }
    problem = substitute(std::move(problem), replacements);
    problem.parameters = std::move(parameters);
    for (const Measure& measure : problem.measures) check_time_bounds(measure.formula);
    model.problem = std::make_shared<const Problem>(std::move(problem));
    return model;
  }

  // If a constant is missing that is neither real nor sampled, the message names the real ones too.
  void require_whole_numbers(const Problem& problem) const {
    std::vector<Parameter> missing;
    for (std::size_t i = 0; i < given_.size(); ++i) {
      const Parameter& constant = problem.parameters[i];
      const bool is_sampled =
          overrides_.is_uncertain(constant) || (constant.type == Type::kReal && is_varied_[i]);
      if (constant.needed && given_[i] == nullptr && !is_sampled) missing.push_back(constant);
    }
    if (std::ranges::any_of(missing, [](const Parameter& each) { return each.type != Type::kReal; }))
      throw undefined_constants(missing);
  }

  Problem problem_;
  std::vector<const Constant*> given_;  // By constant, like the next.
  std::vector<bool> is_varied_;
  const Overrides& overrides_;
  std::set<std::size_t> closed_;  // Constants that neither the model nor a measure reads any more.
  std::vector<std::size_t> ranges_;
  std::vector<bool> is_shared_;  // By range.
  std::vector<MeasureOrigin> origins_;
  std::map<std::vector<double>, BoundModel> by_shape_;
  std::vector<BoundModel> models_;
};

}  // namespace

std::string Setting::text() const {
  return range->type == Type::kBool ? fmt::format("{}={}", range->name, value != 0)
                                    : fmt::format("{}={}", range->name, value);
}

std::vector<BoundModel> bind_constants(Problem problem, std::span<const Constant> values,
                                       const Overrides& overrides) {
  return Binder(std::move(problem), values, overrides).bind();
}

}  // namespace ratebound
