// Matches the user's distributions and draws with the parameters of a model.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/study/sample_source.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/sample_file.h"

namespace ratebound {

// Call the steps in their order here, which is that of precedence. Each throws InputError or LimitError.
class PlanBuilder {
 public:
  // Whether the model leaves a parameter without a value. It is asked only where that matters.
  using IsUndefined = std::function<bool(const std::string& name)>;

  PlanBuilder(const LoadedProblem& loaded, IsUndefined is_undefined, Notify receiver);

  // Returns a warning if the rows that are kept are not independent, or else "".
  [[nodiscard]] std::string add_samples(SampleFile file, const std::string& file_name, std::size_t thin);
  void add_option(ParameterDistribution entry);
  void add_table(std::vector<ParameterDistribution> rows, bool is_default);
  void add_own_distributions();  // The model's.
  void add_varied(double share);

  [[nodiscard]] bool is_complete() const;
  [[nodiscard]] bool is_needed(const std::string& name) const;
  [[nodiscard]] SamplingPlan take() { return std::move(plan_); }

 private:
  [[nodiscard]] bool is_fixed(const std::string& name) const;
  [[nodiscard]] bool is_covered(const std::string& name) const;
  [[nodiscard]] bool is_idle(const std::string& name) const;
  [[nodiscard]] std::string why_unused(const std::string& name) const;
  [[nodiscard]] std::string hint_for(const std::string& name) const;
  void report_unused_columns(std::span<const std::string> names, const std::string& file_name) const;

  const LoadedProblem& loaded_;
  IsUndefined is_undefined_;
  Notify receiver_;
  std::vector<std::string> parameters_, needed_;
  SamplingPlan plan_;
};

}  // namespace ratebound
