// The commands of the command line, with inputs and findings in memory.
#include "tools/cli/commands.h"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "engine/model/errors.h"
#include "engine/sampling/sampler.h"
#include "parsers/tables/distribution_table.h"
#include "tools/cli/arguments.h"
#include "tools/cli/delivery.h"
#include "tools/output/layouts.h"
#include "tools/python/bindings.h"
#include "tools/report/curves.h"

namespace ratebound {
namespace {

struct Call {
  std::vector<std::string> arguments;
  bool has_out = true;             // Otherwise --out is among them only because the command line needs it.
  std::vector<std::string> shown;  // In place of the arguments, for the report.
  InputFiles files;
  std::vector<ParameterDistribution> custom;
  std::shared_ptr<Findings> solved, found;

  // Any thread calls `quantile`, which must raise nothing.
  void add_distribution(const std::string& name, const std::string& description, nb::handle quantile) {
    const auto evaluate = [quantile](double probability) {
      const nb::gil_scoped_acquire acquired;
      return nb::cast<double>(quantile(probability));
    };
    custom.push_back({name, Distribution::from_quantile(evaluate, description), "--param"});
  }

  void run(Work& work) {
    work.perform([&] {
      Invocation invocation = parse_arguments(arguments);
      if (invocation.subcommand == Subcommand::kHelp)
        throw InputError("--help is for the command line; see help() of this function");
      if (!has_out) invocation.out.clear();
      invocation.arguments = shown;
      invocation.quiet = true;
      invocation.study.solver.monitor = work.monitor();
      invocation.sampling.custom = custom;
      invocation.solved = solved;
      invocation.keep = [this](Findings findings) {
        found = std::make_shared<Findings>(std::move(findings));
      };
      execute(std::move(invocation), files, work.console());
    });
  }
};

nb::list texts_of(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(python_text(text));
  return list;
}

nb::list curves_of(const SolvedSamples& samples) {
  nb::list curves;
  for (const MeasureGroup& curve : find_curves(samples)) {
    const Trend trend = samples.horizons[curve[0]].value_or(Horizon()).trend;
    curves.append(nb::make_tuple(python_text(curve_name(samples, curve, {})),
                                 python_text(curve_axis_label(samples, curve, {})), curve,
                                 times_of(samples, curve),
                                 trend == Trend::kUnknown         ? 0
                                 : trend == Trend::kNonDecreasing ? 1
                                                                  : -1));
  }
  return curves;
}

nb::object table_of(const Findings& findings) {
  if (!findings.study) return nb::none();
  const SolvedSamples& samples = findings.study->samples;
  const SolutionTable& solutions = samples.solutions;
  const auto matrix = [&](const auto& entry) {
    std::vector<double> values;
    values.reserve(solutions.samples() * solutions.measures());
    for (std::size_t i = 0; i < solutions.samples(); ++i) {
      for (std::size_t r = 0; r < solutions.measures(); ++r) values.push_back(entry(i, r));
    }
    return numpy_array(std::move(values), {solutions.samples(), solutions.measures()});
  };
  nb::dict table;
  table["solutions"] = matrix([&](std::size_t i, std::size_t r) { return solutions.middle(i, r); });
  if (samples.as_intervals) {
    table["lower"] = matrix([&](std::size_t i, std::size_t r) { return solutions.lower(i)[r]; });
    table["upper"] = matrix([&](std::size_t i, std::size_t r) { return solutions.upper(i)[r]; });
  }
  table["draws"] =
      numpy_array(samples.parameters.values, {solutions.samples(), samples.parameters.names.size()});
  table["indices"] = samples.indices;
  table["curves"] = curves_of(samples);
  return table;
}

nb::list figures_of(const Findings& findings) {
  nb::list figures;
  for (const Figure& figure : findings.figures()) figures.append(python_text(figure.svg));
  return figures;
}

nb::list save(const Findings& findings, Work& work, const std::filesystem::path& path) {
  std::vector<std::string> names;
  work.perform([&] { names = save_findings(findings, path); });
  return texts_of(names);
}

// Those of a result that was pickled, as its command would write them.
nb::list save_files(Work& work, const std::string& command, const std::filesystem::path& path,
                    const std::vector<std::string>& names, const std::vector<nb::bytes>& files) {
  const std::vector<std::string> contents = words_of(files);
  Findings findings;
  findings.layout_at = [&](const std::filesystem::path& place) {
    if (command == "solve" || (command == "sensitivity" && place.extension() == ".csv"))
      return table_layout(place);
    if (command == "run") return result_layout(place);
    if (command == "region") return region_layout(place, std::ranges::count(names, kSolutionsName) > 0, {});
    return command == "sensitivity"  ? sensitivity_layout(place)
           : command == "importance" ? importance_layout(place)
           : command == "check"      ? check_layout(place)
                                     : export_layout(place);
  };
  findings.write = [&](Destination& destination) {
    const std::optional<std::string> only = destination.only_name();
    for (std::size_t i = 0; i < (only ? 1 : names.size()); ++i)
      destination.stage(only.value_or(names[i])).write(contents[i]);
    return destination.publish();
  };
  return save(findings, work, path);
}

// The numbers in (0, 1) that a parameter's draws are made from, in every stream.
NumpyArray uniform_draws(std::uint64_t seed, const std::string& name, std::uint64_t first,
                         std::uint64_t end) {
  std::vector<double> values;
  for (const Stream stream : {Stream::kMain, Stream::kValidation, Stream::kPilot, Stream::kPickFreeze}) {
    for (std::uint64_t index = first; index < end; ++index)
      values.push_back(uniform_draw(seed, stream, index, name));
  }
  const std::size_t count = values.size();
  return numpy_array(std::move(values), {count});
}

std::vector<double> quantiles(Work& work, const std::string& option, std::vector<double> probabilities) {
  work.perform([&] {
    const Distribution distribution = parse_parameter_option(option).distribution;
    for (double& each : probabilities) {
      if (!(each > 0 && each < 1))
        throw InputError("a quantile needs a probability strictly between 0 and 1");
      each = distribution.quantile(each);
    }
  });
  return probabilities;
}

}  // namespace

void bind_commands(nb::module_& module) {
  nb::class_<Findings>(module, "Findings")
      .def("text", [](const Findings& findings) { return python_text(findings.text()); })
      .def("json", [](const Findings& findings) { return python_text(findings.json()); })
      .def("figures", figures_of)
      .def("table", table_of)
      .def("save", save);
  nb::class_<Call>(module, "Call")
      .def(nb::init<>())
      .def("set_arguments",
           [](Call& call, const std::vector<nb::bytes>& words, const std::vector<nb::bytes>& shown,
              bool has_out) {
             call.arguments = words_of(words);
             call.shown = words_of(shown);
             call.has_out = has_out;
           })
      .def("hold",
           [](Call& call, const std::string& name, const nb::bytes& bytes) {
             call.files.hold(name, {bytes.c_str(), bytes.size()});
           })
      .def("add_distribution", &Call::add_distribution)
      .def("take_solutions",
           [](Call& call, const Findings& findings) { call.solved = std::make_shared<Findings>(findings); })
      .def("run", &Call::run)
      .def_ro("found", &Call::found);
  module.def("save_files", save_files);
  module.def("uniform_draws", uniform_draws);
  module.def("quantiles", quantiles);
}

}  // namespace ratebound
