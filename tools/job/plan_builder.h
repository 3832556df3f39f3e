// Matches the user's distributions and draws with the parameters of a model.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/study/sample_source.h"
#include "parsers/problem_loader.h"
#include "tools/job/given_draws.h"

namespace ratebound {

// Call the steps in their order here, which is that of precedence. Each throws InputError or LimitError.
class PlanBuilder {
 public:
  // LoadedProblem::constants as under --vary, which may take reading the models again.
  using FindConstants = std::function<std::vector<LoadedProblem::Constants>()>;

  PlanBuilder(const LoadedProblem& loaded, FindConstants find_constants, Notify receiver);

  // Returns by how much they were thinned.
  [[nodiscard]] std::size_t add_samples(DrawFiles files, std::optional<std::size_t> thin, UseOfDraws use);
  void add_option(ParameterDistribution entry);
  void add_table(std::vector<ParameterDistribution> rows, bool is_default);
  // Throws if a row or a column that names nothing was likely meant for the model, or if a model that is
  // compared has a rate under another name.
  void check_nothing_is_lost();
  void add_own_distributions();  // The model's.
  void add_varied(double share);

  // Before add_own_distributions: a constant of the rates that the user has said nothing about,
  // if there is one.
  [[nodiscard]] std::optional<std::string> rate_at_own_value();
  [[nodiscard]] bool is_needed(const std::string& name) const;
  [[nodiscard]] bool has_own_value(const std::string& parameter) const;
  [[nodiscard]] SamplingPlan take() { return std::move(plan_); }

 private:
  [[nodiscard]] bool is_fixed(const std::string& name) const;
  [[nodiscard]] bool is_covered(const std::string& name) const;
  [[nodiscard]] bool is_idle(const std::string& name) const;
  [[nodiscard]] std::string why_unused(const std::string& name) const;
  [[nodiscard]] std::string hint_for(const std::string& name) const;
  [[nodiscard]] bool cannot_be_uncertain(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> constants_at_own_values() const;
  const std::vector<LoadedProblem::Constants>& constants();
  void check_spare_columns() const;
  void check_spare_rows();
  void check_compared_models();
  void report_unused_columns(std::span<const std::string> names, const std::string& file_name) const;

  const LoadedProblem& loaded_;
  FindConstants find_constants_;
  std::optional<std::vector<LoadedProblem::Constants>> constants_;
  Notify receiver_;
  std::vector<std::string> parameters_, needed_;
  std::string sample_file_;
  std::vector<std::string> spare_columns_, from_table_;
  std::vector<ParameterDistribution> spare_rows_;
  SamplingPlan plan_;
};

}  // namespace ratebound
