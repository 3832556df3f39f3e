#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "tools/cli/command_line.h"
#include "tools/python/bindings.h"

namespace ratebound {

void Work::perform(const std::function<void()>& job) {
  try {
    const nb::gil_scoped_release released;
    job();
  } catch (const std::exception&) {
    const Failure failure = failure_of(std::current_exception());
    const nb::object type =
        nb::module_::import_("ratebound._errors").attr(failure.is_bad_input ? "InputError" : "LimitError");
    PyErr_SetObject(type.ptr(), python_text(failure.message).ptr());
    throw nb::python_error();
  }
}

Monitor Work::monitor() {
  return {stopper_.get_token(), [this](const Activity& current) { activity(current); }};
}

NumpyArray numpy_array(std::vector<double> values, std::initializer_list<std::size_t> shape) {
  auto held = std::make_unique<std::vector<double>>(std::move(values));
  const nb::capsule owner(held.get(),
                          [](void* vector) noexcept { delete static_cast<std::vector<double>*>(vector); });
  return {held.release()->data(), shape, owner};
}

nb::str python_text(const std::string& text) {
  return nb::steal<nb::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

namespace {

nb::list notices_of(Work& work) {
  nb::list texts;
  for (const Notice& notice : work.notices()) texts.append(python_text(notice.text));
  return texts;
}

int run_program(const std::vector<nb::bytes>& words) {
  std::vector<std::string> arguments(words.size());
  std::ranges::transform(words, arguments.begin(), bytes_of);
  const nb::gil_scoped_release released;
  Console console(std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
  return run_command_line(arguments, console);
}

}  // namespace
}  // namespace ratebound

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): the macro's signature
  using namespace ratebound;
  module.attr("version") = RATEBOUND_VERSION;
  module.def("main", run_program);
  nb::class_<Work>(module, "Work")
      .def(nb::init<>())
      .def("stop", &Work::stop)
      .def("status", [](Work& work, double seconds) { return work.status(seconds); })
      .def("notices", notices_of);
  bind_findings(module);
  bind_jobs(module);
  bind_models(module);
  bind_chains(module);
}
