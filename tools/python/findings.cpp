// A job's findings as Python's values.
#include "tools/job/findings.h"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "engine/study/path_distributions.h"
#include "tools/python/bindings.h"
#include "tools/report/text/curves.h"

namespace ratebound {
namespace {

nb::list curves_of(const SolvedSamples& samples) {
  nb::list curves;
  for (const MeasureGroup& curve : find_curves(samples)) {
    const Trend trend = trend_of(samples, curve);
    const auto [instants, changes] = marks_of(samples, curve);
    nb::list line;
    for (const auto& [time, measure] : line_through(samples, curve))
      line.append(nb::make_tuple(time, measure));
    curves.append(nb::make_tuple(python_text(curve_name(samples, curve, {})),
                                 python_text(curve_axis_label(samples, curve, {})), curve,
                                 times_of(samples, curve),
                                 trend == Trend::kUnknown         ? 0
                                 : trend == Trend::kNonDecreasing ? 1
                                                                  : -1,
                                 instants, changes, line));
  }
  return curves;
}

nb::object table_of(const Findings& findings) {
  if (findings.fit) {
    const SampleTable& draws = findings.fit->draws;
    nb::dict table;
    table["draws"] = numpy_array(draws.values, {draws.samples, draws.names.size()});
    return table;
  }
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
  nb::list courses;
  for (const ShownCourse& course : shown_courses(samples))
    courses.append(nb::make_tuple(python_text(course.name), course.measures, course.times));
  table["courses"] = courses;
  return table;
}

nb::list figures_of(const Findings& findings) {
  nb::list figures;
  for (const Figure& figure : findings.figures()) figures.append(python_text(figure.svg));
  return figures;
}

std::vector<std::string> save_to(const Findings& findings, const std::filesystem::path& path) {
  std::vector<std::string> names;
  Work::perform([&] { names = save(findings, path); });
  return names;
}

// For pickle: the command, the text, the JSON document, the figures, and each file's name and content.
using Pickled = std::tuple<int, std::string, std::string, std::vector<std::string>,
                           std::vector<std::pair<std::string, nb::bytes>>>;

nb::tuple pickled(const Findings& findings) {
  nb::list files;
  for (const OutputFile& file : findings.files) {
    const std::string content = file.content();
    files.append(nb::make_tuple(file.name, nb::bytes(content.data(), content.size())));
  }
  return nb::make_tuple(static_cast<int>(findings.command), python_text(findings.text()),
                        python_text(findings.json()), figures_of(findings), files);
}

void unpickle(Findings& place, const Pickled& state) {
  const auto& [command, text, json, drawings, files] = state;
  std::vector<Figure> figures;
  figures.reserve(drawings.size());
  for (const std::string& svg : drawings) figures.push_back({.svg = svg});
  new (&place) Findings{.text = [text = text] { return text; },
                        .json = [json = json] { return json; },
                        .figures = [figures] { return figures; },
                        .command = static_cast<JobKind>(command)};
  for (const auto& [name, bytes] : files)
    place.files.push_back(text_file(name, [content = bytes_of(bytes)] { return content; }));
}

}  // namespace

void bind_findings(nb::module_& module) {
  nb::class_<Findings>(module, "Findings")
      .def("text", [](const Findings& findings) { return python_text(findings.text()); })
      .def("json", [](const Findings& findings) { return python_text(findings.json()); })
      .def("figures", figures_of)
      .def("table", table_of)
      .def("save", save_to)
      .def("__getstate__", pickled)
      .def("__setstate__", unpickle);
}

}  // namespace ratebound
