#include "tools/cli/arguments.h"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "parsers/text/suggestion.h"
#include "tools/job/options.h"

namespace ratebound {
namespace {

void declare_option(CLI::App& command, const JobOption& option, JobBuilder& builder) {
  const auto set = [&](const std::vector<GivenValue>& values) { builder.set(option.name, values); };
  if (option.form == JobOption::Form::kSwitch) {
    command
        .add_flag_callback(
            option.name, [set] { set({{true}}); }, option.help)
        ->group(option.heading);
    return;
  }
  const auto set_texts = [set](const CLI::results_t& texts) {
    for (const std::string& text : texts) set({{text}});
    return true;
  };
  CLI::Option& added = *command.add_option(option.name, set_texts, option.help);
  added.type_name(option.placeholder)->group(option.heading)->required(option.is_required);
  if (option.form != JobOption::Form::kRepeated) return;
  added.take_all();
  if (option.name.starts_with('-')) added.trigger_on_parse();  // In the order in which they are given.
  if (!option.name.starts_with('-')) added.allow_extra_args()->expected(1, -1);
}

// Says more than CLI11 does about a misspelt command or option.
InputError usage_error(const CLI::App& app, const CLI::ParseError& error,
                       const std::map<std::string, JobBuilder>& builders) {
  const std::vector<std::string> unknown = app.remaining(true);
  if (app.get_subcommands().empty()) {
    std::vector<std::string> known;
    std::ranges::transform(commands(), std::back_inserter(known), &JobCommand::name);
    return InputError((unknown.empty() ? error.what()
                                       : fmt::format("unknown command '{}'{}", unknown[0],
                                                     did_you_mean(unknown[0], known))) +
                      "\nSee `ratebound --help`.");
  }
  const std::string command = app.get_subcommands().front()->get_name();
  if (!unknown.empty() && unknown[0].starts_with('-'))
    return builders.at(command).unknown_option(unknown[0].substr(0, unknown[0].find('=')));
  return InputError(fmt::format("{}\nSee `ratebound {} --help`.", error.what(), command));
}

// Where the command line writes without --out.
std::filesystem::path usual_folder(const Job& job) {
  if (job.command == JobKind::kRegion) return "results" / job.tables.front().path().stem();
  if (!job.has_batches() && job.command != JobKind::kFit) return {};
  return "results" /
         job.problem.model.path().stem().concat(job.arguments[0] == "run" ? "" : '-' + job.arguments[0]);
}

}  // namespace

std::variant<Job, std::string> parse_arguments(const std::vector<std::string>& arguments) {
  CLI::App app("Prediction regions for continuous-time Markov chains with uncertain rates", "ratebound");
  app.set_version_flag("--version", "ratebound " RATEBOUND_VERSION);
  app.require_subcommand(1);
  app.footer(
      "Start with: ratebound run models/sir/sir.sm\n"
      "`ratebound SUBCOMMAND --help` lists a command's options, with examples.\n"
      "Exit status: 0 done, 1 accuracy or a resource limit not met, 2 bad input or usage,\n"
      "3 a requirement not met.");
  std::map<std::string, JobBuilder> builders;
  for (const JobCommand& syntax : commands()) {
    CLI::App& command =
        *app.add_subcommand(syntax.name, syntax.description)->footer("Examples:\n" + syntax.examples);
    JobBuilder& builder = builders.try_emplace(syntax.name, syntax.name).first->second;
    for (const JobOption& option : builder.options()) declare_option(command, option, builder);
  }
  try {
    app.parse(std::vector(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + '\n';
  } catch (const CLI::ParseError& error) {
    throw usage_error(app, error, builders);
  }
  Job job = builders.at(app.get_subcommands().front()->get_name()).finish();
  if (job.out.empty()) job.out = usual_folder(job);
  job.arguments = arguments;
  return job;
}

}  // namespace ratebound
