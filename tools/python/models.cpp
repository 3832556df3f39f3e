// The compiled half of ratebound.Model.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "tools/job/options.h"
#include "tools/job/prepared_model.h"
#include "tools/python/bindings.h"

namespace ratebound {
namespace {

using ValueRows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

std::span<const double> all_of(const ValueRows& rows) { return {rows.data(), rows.size()}; }

NumpyArray flat_array(std::vector<double> values) {
  const std::size_t count = values.size();
  return numpy_array(std::move(values), {count});
}

void prepare_model(PreparedModel* place, const JobBuilder& builder, const std::vector<std::string>& names,
                   Work& work) {
  Work::perform([&] {
    Job job = builder.finish();
    job.study.solver.monitor = work.monitor();
    job.study.solver.notify = job.problem.notify = [&work](const std::string& text) { work.notice(text); };
    new (place) PreparedModel(std::move(job), names);
  });
}

// For each row and measure: the value, its error, and whether that is proved.
NumpyArray check_rows(PreparedModel& model, const ValueRows& rows) {
  std::vector<double> numbers;
  Work::perform([&] {
    for (const SolutionVector& solution : model.check(all_of(rows), rows.shape(0))) {
      for (const Estimate& each : solution)
        numbers.insert(numbers.end(), {each.value, each.error, each.is_proved() ? 1. : 0.});
    }
  });
  return numpy_array(std::move(numbers), {rows.shape(0), model.problem().measures.size(), 3});
}

nb::list labels_of(const PreparedModel& model) {
  nb::list labels;
  for (const Measure& measure : model.problem().measures) labels.append(python_text(measure.label));
  return labels;
}

NumpyArray log_likelihoods_of(PreparedModel& model, const ValueRows& rows) {
  std::vector<double> sums;
  Work::perform([&] { sums = model.log_likelihoods(all_of(rows), rows.shape(0)); });
  return flat_array(std::move(sums));
}

NumpyArray distributions_of(PreparedModel& model, const ValueRows& rows, const InputVector<double>& times) {
  std::vector<double> all;
  Work::perform([&] {
    all = model.distributions(all_of(rows), rows.shape(0), {times.data(), times.size()});
  });
  return numpy_array(std::move(all), {rows.shape(0), times.size(), model.whole_chain().context.chain.size()});
}

// The name of each field with whether it is a Boolean, and the values.
nb::tuple listing_for_python(const StateListing& listing) {
  nb::list fields;
  for (const Field& field : listing.fields)
    fields.append(nb::make_tuple(python_text(field.name), field.type == Type::kBool));
  return nb::make_tuple(fields,
                        numpy_array(listing.values, {listing.positions.size(), listing.fields.size()}));
}

nb::tuple states_of(PreparedModel& model) {
  Work::perform([&] { static_cast<void>(model.whole_chain()); });
  return listing_for_python(model.whole_chain().listing);
}

nb::tuple generator_of(PreparedModel& model, const ValueRows& row) {
  WholeChain::Entries entries;
  Work::perform([&] { entries = model.whole_chain().generator(model.samples_of(all_of(row), 1)[0].values); });
  return nb::make_tuple(flat_array(std::move(entries.rows)), flat_array(std::move(entries.columns)),
                        flat_array(std::move(entries.rates)));
}

nb::tuple vector_of(PreparedModel& model, const ValueRows& row) {
  std::optional<std::pair<std::vector<double>, StateListing>> found;
  Work::perform([&] { found = model.vector(all_of(row)); });
  return nb::make_tuple(flat_array(std::move(found.value().first)), listing_for_python(found.value().second));
}

}  // namespace

void bind_models(nb::module_& module) {
  nb::class_<PreparedModel>(module, "PreparedModel")
      .def("__init__", prepare_model, nb::keep_alive<1, 4>())
      .def("labels", labels_of)
      .def("check", check_rows)
      .def("log_likelihoods", log_likelihoods_of)
      .def("distributions", distributions_of)
      .def("states", states_of)
      .def("generator", generator_of)
      .def("vector", vector_of);
}

}  // namespace ratebound
