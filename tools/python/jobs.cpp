// Fills in a job from Python's values, and carries it out.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "engine/model/errors.h"
#include "engine/sampling/sampler.h"
#include "parsers/tables/distribution_table.h"
#include "tools/job/commands.h"
#include "tools/job/layouts.h"
#include "tools/job/options.h"
#include "tools/python/bindings.h"

namespace ratebound {
namespace {

using PythonValue = std::variant<bool, std::int64_t, double, nb::bytes, Input>;
using PythonColumn = std::variant<InputVector<double>, std::vector<std::string>>;

std::vector<GivenValue> given_values(const std::vector<PythonValue>& values) {
  std::vector<GivenValue> given(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::visit(
        [&]<class Value>(const Value& value) {
          if constexpr (std::is_same_v<Value, nb::bytes>)
            given[i].value = bytes_of(value);
          else
            given[i].value = value;
        },
        values[i]);
  }
  return given;
}

Input table_input(const std::string& name, const std::vector<std::string>& names,
                  const std::vector<PythonColumn>& contents) {
  std::vector<Column> columns;
  for (std::size_t c = 0; c < names.size(); ++c) {
    Column& column = columns.emplace_back(Column{names[c]});
    if (const auto* numbers = std::get_if<InputVector<double>>(&contents[c]))
      column.numbers.assign(numbers->data(), numbers->data() + numbers->size());
    else
      column.texts = std::get<std::vector<std::string>>(contents[c]);
  }
  return {name, std::move(columns)};
}

template <auto Setter>
void set_values(JobBuilder& builder, const std::string& name, const std::vector<PythonValue>& values) {
  const std::vector<GivenValue> given = given_values(values);
  Work::perform([&] { (builder.*Setter)(name, given); });
}

// Any thread calls `quantile`, which must raise nothing and outlive the job.
void set_quantile(JobBuilder& builder, const std::string& name, const std::string& description,
                  nb::handle quantile) {
  const auto evaluate = [quantile](double probability) {
    const nb::gil_scoped_acquire acquired;
    return nb::cast<double>(quantile(probability));
  };
  builder.set_distribution({name, Distribution::from_quantile(evaluate, description), "--param"});
}

// Findings that were pickled have their solutions only as a file.
void take_solutions(Job& job, const Findings& earlier) {
  const auto file = std::ranges::find(earlier.files, kSolutionsName, &OutputFile::name);
  if (!earlier.study && file == earlier.files.end())
    throw InputError(
        "a result of region does not keep its solutions when it is pickled; pass that of solve or run");
  job.solved = earlier.study;
  if (!earlier.study) job.tables = {Input("solutions", file->content())};
}

Findings run_for_python(const JobBuilder& builder, Work& work, const Findings* earlier) {
  Findings found;
  Work::perform([&] {
    Job job = builder.finish();
    job.study.solver.monitor = work.monitor();
    if (earlier != nullptr) take_solutions(job, *earlier);
    found = carry_out(std::move(job), work);
    if (found.shortfall) std::rethrow_exception(found.shortfall);
  });
  return found;
}

// The numbers in (0, 1) that a parameter's draws are made from, in every stream.
NumpyArray uniform_draws(std::uint64_t seed, const std::string& name, std::uint64_t first,
                         std::uint64_t end) {
  std::vector<double> values;
  for (const Stream stream : {Stream::kMain, Stream::kValidation, Stream::kAuxiliary, Stream::kPickFreeze}) {
    for (std::uint64_t index = first; index < end; ++index)
      values.push_back(uniform_draw(seed, stream, index, name));
  }
  const std::size_t count = values.size();
  return numpy_array(std::move(values), {count});
}

double quantile_of(const std::string& text, double probability) {
  double value = 0;
  Work::perform([&] {
    const Distribution distribution = parse_parameter_option("x=" + text).distribution;
    if (!(probability > 0 && probability < 1))
      throw InputError("a quantile needs a probability strictly between 0 and 1");
    value = distribution.quantile(probability);
  });
  return value;
}

}  // namespace

void bind_jobs(nb::module_& module) {
  nb::class_<Input>(module, "Input")
      .def(nb::init<std::string, std::string>())
      .def_static("table", table_input);
  nb::class_<JobBuilder>(module, "JobBuilder")
      .def(nb::init<std::string>())
      .def("set", set_values<&JobBuilder::set>)
      .def("set_constant", set_values<&JobBuilder::set_constant>)
      .def("set_quantile", set_quantile)
      .def("run", run_for_python, nb::arg(), nb::arg().none());
  module.def("uniform_draws", uniform_draws);
  module.def("quantile", quantile_of);
}

}  // namespace ratebound
