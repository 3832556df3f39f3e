// The solvers that take a generator matrix.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "engine/model/errors.h"
#include "engine/transient/plain_checks.h"
#include "engine/transient/plain_limit.h"
#include "tools/python/bindings.h"

namespace ratebound {
namespace {

// Entries in the same place add up.
struct Entries {
  int size;
  InputVector<std::int32_t> rows, columns;
  InputVector<double> values;

  [[nodiscard]] GeneratorMatrix matrix() const {
    std::vector<Eigen::Triplet<double>> triplets(values.size());
    for (std::size_t i = 0; i < triplets.size(); ++i) triplets[i] = {rows(i), columns(i), values(i)};
    GeneratorMatrix generator(size, size);
    generator.setFromTriplets(triplets.begin(), triplets.end());
    return generator;
  }
};

Eigen::RowVectorXd row_of(const InputVector<double>& values) {
  return Eigen::RowVectorXd::Map(values.data(), static_cast<Eigen::Index>(values.size()));
}

// The numerical folders know no InputError.
void perform_numerics(const std::function<void()>& job) {
  Work::perform([&] {
    try {
      job();
    } catch (const std::invalid_argument& error) {
      throw InputError(error.what());
    }
  });
}

nb::tuple solve_transient(Work& work, const Entries& entries, const InputVector<double>& initial,
                          const InputVector<double>& times, double epsilon, double rate) {
  PlainResult result;
  perform_numerics([&] {
    const GeneratorMatrix generator = entries.matrix();
    PlainOptions options{.rate = rate, .monitor = work.monitor()};
    check_plain_input(generator, row_of(initial), epsilon, rate);
    if (const std::optional<std::string> loss = lost_mass(generator, row_of(initial))) work.notice(*loss);
    const double ticks =
        times.size() == 0 ? 0 : std::max(rate, largest_exit_rate(generator)) * row_of(times).maxCoeff();
    options.on_iterate = [&](std::size_t k, const Eigen::RowVectorXd& /*iterate*/) {
      options.monitor.show({"stepping through time", std::min(static_cast<double>(k), ticks), ticks});
    };
    result = transient(generator, row_of(initial), {times.data(), times.size()}, epsilon, options);
  });
  const RowsByTime& rows = result.probabilities;
  nb::list windows;
  for (const PoissonWeights& window : result.windows)
    windows.append(nb::make_tuple(window.first, numpy_array(window.weights, {window.weights.size()})));
  std::vector<double> errors;
  errors.reserve(result.errors.size());
  for (const ErrorBound& error : result.errors) errors.push_back(error.at(1));
  return nb::make_tuple(numpy_array({rows.data(), rows.data() + rows.size()}, {times.size(), initial.size()}),
                        errors, windows, result.rate);
}

nb::tuple solve_stationary(Work& work, const Entries& entries,
                           const std::optional<InputVector<double>>& initial, double epsilon) {
  PlainLimit limit;
  perform_numerics([&] {
    limit = stationary(entries.matrix(), initial ? std::optional(row_of(*initial)) : std::nullopt, epsilon,
                       work.monitor());
  });
  return nb::make_tuple(numpy_array({limit.probabilities.begin(), limit.probabilities.end()},
                                    {static_cast<std::size_t>(entries.size)}),
                        limit.error);
}

}  // namespace

void bind_chains(nb::module_& module) {
  nb::class_<Entries>(module, "Entries")
      .def(nb::init<int, InputVector<std::int32_t>, InputVector<std::int32_t>, InputVector<double>>());
  module.def("transient", solve_transient);
  module.def("stationary", solve_stationary, nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace ratebound
