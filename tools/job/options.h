// The commands and their options. Each option is declared once, in options.cpp: its name, its help, and how
// its values get into a Job. The command line and Python offer exactly these.
#pragma once

#include <functional>
#include <span>

#include "tools/job/job.h"
#include "tools/job/option_value.h"

namespace ratebound {

struct JobOption {
  enum class Form { kSwitch, kOne, kRepeated };

  std::string name;         // As on the command line: "--max-states", "-n", or "MODEL" for a position.
  std::string placeholder;  // Stands for a value in the help.
  std::string help;
  std::function<void(const GivenValue&)> store;
  Form form = Form::kOne;
  std::string heading;  // In the help, which leaves out an option without one.
  bool is_required = false;
};

struct JobCommand {
  JobKind command;
  std::string name, description, examples;
  std::vector<void (*)(std::vector<JobOption>&, Job&)> groups;  // Of options.
};

[[nodiscard]] const std::vector<JobCommand>& commands();

// All members throw InputError for a value or a name that does not suit. None reads a file.
class JobBuilder {
 public:
  explicit JobBuilder(const std::string& command);
  JobBuilder(const JobBuilder&) = delete;
  JobBuilder& operator=(const JobBuilder&) = delete;

  [[nodiscard]] const std::vector<JobOption>& options() const { return options_; }
  [[nodiscard]] InputError unknown_option(const std::string& name) const;

  // A switch takes the one value true.
  void set(const std::string& name, std::span<const GivenValue> values);
  // What --const and --param do, without their notation.
  void set_constant(const std::string& name, std::span<const GivenValue> values);
  void set_distribution(ParameterDistribution entry);

  [[nodiscard]] Job finish() const;

 private:
  Job job_;
  std::vector<JobOption> options_;  // They write into the job.
};

// The words by which options name these choices, in the order of their enumerators.
inline std::vector<std::string> words_for(Method /*any*/) { return {"auto", "textbook"}; }
inline std::vector<std::string> words_for(BoundKind /*any*/) { return {"one-sided", "two-sided"}; }
inline std::vector<std::string> words_for(PartialRoute /*any*/) { return {"auto", "explore", "cut"}; }
inline std::vector<std::string> words_for(Shape /*any*/) { return {"box", "pareto", "polytope"}; }
inline std::vector<std::string> words_for(Side /*any*/) { return {"both", "lower", "upper"}; }
inline std::vector<std::string> words_for(Demand /*any*/) { return {"low", "high"}; }
inline std::vector<std::string> words_for(LpSolver /*any*/) { return {"auto", "glpk"}; }

template <class Choice>
[[nodiscard]] std::string option_word(Choice choice) {
  return words_for(choice)[static_cast<std::size_t>(choice)];
}

}  // namespace ratebound
