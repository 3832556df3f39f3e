#include "tools/cli/arguments.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <limits>

#include "engine/study/sensitivity.h"
#include "parsers/model_format.h"
#include "parsers/text/suggestion.h"
#include "tools/cli/option_section.h"
#include "tools/cli/option_values.h"

namespace ratebound {
namespace {

constexpr std::uint64_t kAnyCount = std::numeric_limits<std::uint64_t>::max();

void add_model_options(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Model and measures");
  section
      .text("MODEL", "FILE", to.problem.model,
            "A CTMC in PRISM (.sm, .prism, .pm) or JANI (.jani), or a fault tree in\nGalileo (.dft), Storm's "
            "JSON (.json) or Open-PSA (.xml)")
      ->required();
  const auto set_property_file = [&to](const std::string& value) {
    if (value.empty()) throw InputError("--props: the value is empty");
    if (!to.problem.property_file.empty())
      throw InputError(fmt::format("only one file of properties is taken, but there are {} and {}",
                                   to.problem.property_file.string(), value));
    to.problem.property_file = value;
  };
  section
      .add("PROPERTIES", "FILE", "The same as --props, or further files (.xml) of an Open-PSA model",
           [&to, set_property_file](const std::string& value) {
             if (extension_of(value) != ".xml") return set_property_file(value);
             to.problem.model_parts.emplace_back(value);
           })
      ->take_all()
      ->allow_extra_args()
      ->expected(1, -1);
  section.texts("--prop", "TEXT", to.problem.properties,
                "A measure, such as 'P=? [ F<=10 \"down\" ]'; repeatable");
  section.add("--props", "FILE",
              "A property file or a table of measures \n"
              "[a JANI model's own, else properties.csv or .xlsx beside MODEL]",
              set_property_file);
  section.texts("--select", "NAME|POSITION", to.problem.selections,
                "Only this measure, counted from 1; repeatable");
  section.texts(
      "--const", "A=1,...", to.problem.constants,
      "Set or override constants; N=1:4, T=0:0.5:10 or T=1,2,8 gives\none result for each value; repeatable");
  section.text("--initial", "uniform|FILE", to.problem.initial,
               "Weights for a model with several initial states");
  section.text("--top", "NAME", to.problem.top,
               "The element of a fault tree that \"failed\" means [the tree's own top]");
}

void add_against_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Model and measures")
      .add("--against", "FILE", "Another model, with the same measures and draws; repeatable",
           [&to](const std::string& value) { to.problem.against.emplace_back(value); })
      ->take_all();
}

void add_sampling_options(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Sampling");
  section.texts("--param", "TEXT", to.sampling.distributions,
                "A distribution, such as 'k=normal(0.05,0.002)', 'k=events(3, 20000)' or\n"
                "'k=lognormal(median=3e-5, ef=3)'; repeatable. Also trials, uniform,\n"
                "loguniform, gamma, beta, triangular, and 1/... for a reciprocal");
  section.text("--params", "FILE", to.sampling.distribution_file,
               "A table of distributions, or none [parameters.csv or .xlsx beside MODEL]");
  section.texts("--samples", "FILE", to.sampling.sample_files,
                "Your own draws, one column a parameter; repeatable, as for a file a chain");
  section.count("--thin", to.sampling.thin, 1, kMaxBoundSamples,
                "Take only every N-th row of --samples [as independence needs]");
  section.add("--vary", "20%", "Draw each constant of the rates uniformly, within this share of its value",
              [&to](const std::string& value) {
                to.sampling.vary = parse_share_option("--vary", value);
                to.problem.vary = true;
              });
  section.count("-n", to.sampling.samples, 1, kMaxBoundSamples,
                "Number of samples [100, or all rows of --samples]");
  section.count("--seed", to.sampling.seed, 0, kAnyCount, "The same seed gives the same samples [1]");
}

void add_solver_options(CLI::App& command, Invocation& to) {
  SolverOptions& solver = to.study.solver;
  OptionSection section(command, "Accuracy and limits");
  section.real("--epsilon", solver.accuracy.epsilon, "Each value is within epsilon * |value| + floor");
  section.real("--floor", solver.accuracy.floor, "The absolute part of that error");
  OptionSection(command, "Output")
      .flag("--verbose", to.verbose, "List the numerical methods that ran, their steps and why they stopped");
  section.either("--method", solver.method, Method::kTextbook, "textbook is the slow, plain reference");
  section.flag("--no-split", solver.split, "Solve a fault tree as one chain, as a cross-check", false);
  section.flag("--no-reduce", solver.reduce,
               "Build the whole chain: no symmetry, no lumping, no following of the mass", false);
  section.count("--max-states", solver.max_states, 1, kAnyCount,
                fmt::format("Give up on a larger chain [{}]", solver.max_states));
  section.count("--max-steps", solver.max_steps, 1, kAnyCount,
                fmt::format("Give up on a pass with more steps [{}]", solver.max_steps));
}

void add_precision_options(CLI::App& command, Invocation& to) {
  PrecisionOptions& precision = to.study.precision;
  OptionSection section(command, "Partial models");
  section.real("--precision", "GAP", precision.gap,
               "Solve a part of the model, for intervals with this relative gap");
  section.one_of("--partial", precision.route,
                 {PartialRoute::kAuto, PartialRoute::kExplore, PartialRoute::kCut},
                 "Explore from the model's text, or cut down the whole chain");
}

void add_refinement_options(CLI::App& command, Invocation& to) {
  PrecisionOptions& precision = to.study.precision;
  OptionSection section(command, "Partial models");
  section.flag("--refine", precision.refine, "Solve exactly the samples that matter to the regions");
  section.real("--refine-precision", "GAP", precision.refined_gap, "Refine them to this gap instead");
}

void add_bound_options(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Guarantee");
  section.reals("--beta", to.study.guarantee.betas, "Confidence levels, between 0 and 1 [0.9,0.99,0.999]");
  section.either("--bound", to.study.guarantee.bound, BoundKind::kTwoSided, "The polynomial that gives eta");
}

void add_shape_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Shape")
      .one_of("--shape", to.study.guarantee.shape.kind, {Shape::kBox, Shape::kPareto, Shape::kPolytope},
              "The regions' shape [box]");
}

void add_region_options(CLI::App& command, Invocation& to) {
  add_bound_options(command, to);
  OptionSection section(command, "Guarantee");
  section.reals("--rho", to.study.guarantee.rhos,
                "Costs of relaxation: above 1 a region holds all samples, and lower values\n"
                "give smaller regions with a lower eta [up to ten, from 2 down]");
  section.real("--eta", "X", to.study.guarantee.eta,
               "One box that holds a fresh sample with this probability, in place of --rho.\n"
               "Without -n, run takes as many samples as that needs");
  section.one_of("--side", to.study.guarantee.side, {Side::kBoth, Side::kLower, Side::kUpper},
                 "With --eta, which bounds to give [both]");
  section.real("--require", "X", to.study.requirement.share,
               "Exit with 3 unless the Boolean measures hold for this share of the rates.\n"
               "Without -n, run samples until that is clear");
  section.either("--lp", to.study.guarantee.lp, LpSolver::kGlpk, "Order statistics, or the simplex method");
  section.flag("--baseline", to.study.guarantee.baseline, "Also bound measure by measure, for comparison");
  add_shape_option(command, to);
  OptionSection shapes(command, "Shape");
  ShapeOptions& shape = to.study.guarantee.shape;
  shapes.count("--facets", shape.facets, 1, kAnyCount,
               "Number of facets [for two measures: 9 on a front, 8 all round]");
  shapes.add("--sense", "max,min,...", "For a Pareto front, whether each measure is maximised [all max]",
             [&shape](const std::string& value) { shape.signs = parse_senses_option("--sense", value); });
  shapes.text("--directions", "FILE", to.direction_file,
              "Your own facet normals: a row each, a column a measure");
  shapes.reals("--scales", shape.scales, "The unit of each measure [its range over 8 pilot samples]");
  OptionSection(command, "Output")
      .text("--out", "DIR", to.out, "Where to write [results/<the input's stem>]");
}

void add_figure_options(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Figures");
  section.text("--title", "TEXT", to.labels.title, "Of the report and the figures [the measure]");
  section.text("--x-label", "TEXT", to.labels.x_label, "Of each curve, or of the only figure");
  section.text("--y-label", "TEXT", to.labels.y_label, "Likewise");
  section.text("--time-unit", "TEXT", to.labels.time_unit,
               "Such as hours. It labels the axis, and converts nothing");
}

void add_general_options(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Output");
  section.flag("--json", to.json, "Print one JSON document instead of a table");
  section.flag("--quiet", to.quiet, "No progress bar, and notices only in JSON and the report");
  OptionSection(command, "Accuracy and limits")
      .count("--threads", to.study.threads, 1, kMaxThreads, "Results do not depend on it [all usable CPUs]");
}

void add_resume_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Output")
      .flag("--resume", to.resume, "Solve only what an earlier job with this --out has not");
}

void add_shard_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Sampling")
      .add("--shard", "I/N", "Solve part I of N, counted from 0; `region` merges them",
           [&to](const std::string& value) {
             const std::size_t slash = value.find('/');
             if (slash == std::string::npos)
               throw InputError(fmt::format("--shard: expected I/N, such as 0/8, but found '{}'", value));
             to.study.shard = {parse_count_option("--shard", value.substr(0, slash), 0, kMaxBoundSamples),
                               parse_count_option("--shard", value.substr(slash + 1), 1, kMaxBoundSamples)};
           });
}

void add_solve_output(CLI::App& command, Invocation& to) {
  OptionSection(command, "Output")
      .text("--out", "FILE.csv", to.out, "Where to write the solutions")
      ->required();
}

void add_sensitivity_output(CLI::App& command, Invocation& to) {
  OptionSection(command, "Output")
      .text("--out", "DIR", to.out,
            "Where to write; FILE.csv for the indices alone [results/<the model's stem>-sensitivity]");
  command.get_option("-n")->description(fmt::format(
      "Number of samples; each takes k + 2 solves for k parameters [{}]", kUsualSensitivitySamples));
  // Taken only to say why they do not work.
  for (const char* name : {"--samples", "--thin", "--shard"}) command.get_option(name)->group("");
}

void add_importance_options(CLI::App& command, Invocation& to) {
  OptionSection(command, "Model and measures")
      .add("--time", "T|inf", "Short for --prop 'P=? [ F=T \"failed\" ]', or the long run",
           [&to](const std::string& value) {
             to.problem.properties.push_back(
                 value == "inf"
                     ? R"(S=? [ "failed" ])"
                     : fmt::format(R"(P=? [ F={} "failed" ])", parse_real_option("--time", value)));
           });
  OptionSection(command, "Output")
      .text("--out", "DIR", to.out, "Where to write [results/<the tree's stem>-importance]");
  command.get_option("--verbose")->group("");
}

void add_walk_options(CLI::App& command, Invocation& to) {
  constexpr std::uint64_t kMostShownSteps = 10'000;
  OptionSection section(command, "Walkthrough");
  section.real("--rate", "Q", to.walk.rate, "The uniformisation rate [the largest exit rate]");
  section.count("--steps", to.walk.steps, 1, kMostShownSteps,
                "How many steps to show [4 iterates, and 15 terms of the sum]");
  command.get_option("--epsilon")
      ->description("The Poisson weights that are left out add up to at most this [1e-06]");
  command.get_option("--floor")->group("");
}

void add_table_input(CLI::App& command, Invocation& to) {
  OptionSection(command, "Input")
      .texts("TABLE", "FILE", to.tables,
             "The shards or solutions of `solve`, or any table with one column a measure")
      ->allow_extra_args()
      ->expected(1, -1)
      ->required();
  OptionSection(command, "Input")
      .count("--seed", to.study.seed, 0, kAnyCount,
             "Picks the rows that become pilots, for --eta or a shape [1]");
}

void add_bound_input(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Input");
  const auto counts = [&](const std::string& name, std::vector<std::uint64_t>& place, std::uint64_t least,
                          const char* help) {
    section
        .add(name, "N,A:STEP:B", help,
             [=, &place](const std::string& value) {
               place = parse_count_list_option(name, value, least, kMaxBoundSamples);
             })
        ->required();
  };
  counts("-n", to.sample_counts, 1, "Number of samples, or a list or range of them");
  counts("--complexity", to.complexities, 0, "Number of critical samples, or a list or range");
}

void add_plan_input(CLI::App& command, Invocation& to) {
  OptionSection section(command, "Input");
  section.real("--eta", to.eta, "The containment probability to reach");
  section
      .count("--complexity", to.complexity, 0, kMaxBoundSamples,
             "Number of critical samples, as a small run shows it")
      ->required();
}

void add_validation_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Guarantee")
      .count("--validate", to.study.validation_samples, 1, kMaxBoundSamples,
             "Solve N fresh samples, and report the share in each region");
}

void add_vector_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Output")
      .text("--vector", "FILE.csv", to.vector_file,
            "Also write a row for each state: printall's values, or the transient or\n"
            "long-run distribution");
}

void add_export_option(CLI::App& command, Invocation& to) {
  OptionSection(command, "Output")
      .text("--out", "DIR", to.out, "Also write the chain as DOT, .tra and .sta, and figures");
}

struct CommandSyntax {
  Subcommand subcommand;
  std::string name;
  std::string description;
  std::vector<void (*)(CLI::App&, Invocation&)> options;
  std::string examples;
};

std::vector<CommandSyntax> commands() {
  return {
      {Subcommand::kRun,
       "run",
       "Sample, solve, find prediction regions, bound them and write the results",
       {add_model_options, add_against_option, add_sampling_options, add_region_options,
        add_validation_option, add_solver_options, add_precision_options, add_refinement_options,
        add_figure_options, add_resume_option},
       "  ratebound run models/sir/sir.sm -n 400\n"
       "  ratebound run model.sm model.csl --vary 20% --eta 0.95\n"
       "  ratebound run models/sir/sir.sm --prop 'P=? [ F<=T \"over\" ]' --const T=10:5:60 \\\n"
       "      --param 'contact=uniform(0.4,0.8)' --beta 0.99 --rho 2,0.4"},
      {Subcommand::kSolve,
       "solve",
       "The first half of run: write each sample's measures to a table",
       {add_model_options, add_against_option, add_sampling_options, add_solver_options,
        add_precision_options, add_shape_option, add_shard_option, add_solve_output, add_resume_option},
       "  ratebound solve models/queue/queue.sm -n 1000 --out queue.csv"},
      {Subcommand::kRegion,
       "region",
       "The second half of run: regions and bounds for a table of solutions",
       {add_table_input, add_region_options, add_figure_options},
       "  ratebound region queue.csv --rho 2,0.4,0.1 --beta 0.99\n"
       "  ratebound region parts/part*.csv --out results/merged"},
      {Subcommand::kSensitivity,
       "sensitivity",
       "Find which parameter explains how much of each measure's variance",
       {add_model_options, add_against_option, add_sampling_options, add_solver_options,
        add_precision_options, add_shard_option, add_figure_options, add_sensitivity_output,
        add_resume_option},
       "  ratebound sensitivity models/sir/sir.sm\n"
       "  ratebound sensitivity model.sm model.csl --vary 20% -n 4000"},
      {Subcommand::kImportance,
       "importance",
       "Rank a fault tree's basic events by how much they matter to its failure",
       {add_model_options, add_sampling_options, add_solver_options, add_figure_options,
        add_importance_options},
       "  ratebound importance models/feedwater/feedwater.xml\n"
       "  ratebound importance models/station/station.dft --time inf"},
      {Subcommand::kCheck,
       "check",
       "Model-check one chain, with every parameter set by --const",
       {add_model_options, add_against_option, add_solver_options, add_precision_options, add_vector_option},
       "  ratebound check models/queue/queue.sm --const arrival=0.3,service=0.25 --prop 'S=? [ \"full\" ]'"},
      {Subcommand::kExplain,
       "explain",
       "Walk through one transient analysis step by step, and export the chain",
       {add_model_options, add_solver_options, add_walk_options, add_export_option},
       "  ratebound explain models/lamp/lamp.sm --const fail=1,replace=3 --out results/lamp"},
      {Subcommand::kInfo,
       "info",
       "Count a model's states and transitions; list its parameters, labels and rewards",
       {add_model_options, add_solver_options},
       "  ratebound info models/sir/sir.sm"},
      {Subcommand::kBound,
       "bound",
       "Compute eta from the number of samples and the complexity",
       {add_bound_input, add_bound_options},
       "  ratebound bound -n 25 --complexity 4 --beta 0.9\n"
       "  ratebound bound -n 100 --complexity 0:2:20"},
      {Subcommand::kPlan,
       "plan",
       "Find the number of samples that reaches a wanted eta",
       {add_plan_input, add_bound_options},
       "  ratebound plan --eta 0.95 --complexity 6"},
  };
}

void declare_commands(CLI::App& app, Invocation& to) {
  app.set_version_flag("--version", "ratebound " RATEBOUND_VERSION);
  app.require_subcommand(1);
  app.footer(
      "Start with: ratebound run models/sir/sir.sm\n"
      "`ratebound SUBCOMMAND --help` lists a command's options, with examples.\n"
      "Exit status: 0 done, 1 accuracy or a resource limit not met, 2 bad input or usage,\n"
      "3 a requirement not met.");
  for (const CommandSyntax& syntax : commands()) {
    CLI::App& command = *app.add_subcommand(syntax.name, syntax.description);
    for (const auto add_options : syntax.options) add_options(command, to);
    add_general_options(command, to);
    command.footer("Examples:\n" + syntax.examples);
    command.callback([&to, subcommand = syntax.subcommand] { to.subcommand = subcommand; });
  }
}

// Says more than CLI11 does about a misspelt command or option.
std::string usage_message(const CLI::App& app, const CLI::ParseError& error) {
  std::vector<std::string> known;
  std::string message = error.what();
  const std::vector<std::string> unknown = app.remaining(true);
  if (app.get_subcommands().empty()) {
    for (const CommandSyntax& syntax : commands()) known.push_back(syntax.name);
    if (!unknown.empty())
      message = fmt::format("unknown command '{}'{}", unknown[0], did_you_mean(unknown[0], known));
    return message + "\nSee `ratebound --help`.";
  }
  const CLI::App& command = *app.get_subcommands().front();
  if (!unknown.empty() && unknown[0].starts_with('-')) {
    for (const CLI::Option* option : command.get_options()) known.push_back(option->get_name());
    const std::string name = unknown[0].substr(0, unknown[0].find('='));
    message = fmt::format("{} has no option '{}'{}", command.get_name(), name, did_you_mean(name, known));
  }
  return fmt::format("{}\nSee `ratebound {} --help`.", message, command.get_name());
}

}  // namespace

Invocation parse_arguments(const std::vector<std::string>& arguments) {
  Invocation invocation{.arguments = arguments};
  CLI::App app("Prediction regions for continuous-time Markov chains with uncertain rates", "ratebound");
  declare_commands(app, invocation);
  try {
    app.parse(std::vector(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return {.help = app.help()};
  } catch (const CLI::CallForVersion& version) {
    return {.help = std::string(version.what()) + '\n'};
  } catch (const CLI::ParseError& error) {
    throw InputError(usage_message(app, error));
  }
  invocation.study.precision.refine |= invocation.study.precision.refined_gap.has_value();
  invocation.study.requirement.until_decided = !invocation.sampling.samples;
  validate(invocation.study);
  return invocation;
}

std::string option_word(Method method) { return method == Method::kAuto ? "auto" : "textbook"; }
std::string option_word(BoundKind bound) { return bound == BoundKind::kOneSided ? "one-sided" : "two-sided"; }
std::string option_word(PartialRoute route) {
  return route == PartialRoute::kAuto ? "auto" : route == PartialRoute::kExplore ? "explore" : "cut";
}
std::string option_word(Shape shape) {
  return shape == Shape::kBox ? "box" : shape == Shape::kPareto ? "pareto" : "polytope";
}
std::string option_word(Side side) {
  return side == Side::kBoth ? "both" : side == Side::kLower ? "lower" : "upper";
}
std::string option_word(LpSolver solver) { return solver == LpSolver::kAuto ? "auto" : "glpk"; }

}  // namespace ratebound
