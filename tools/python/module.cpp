#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <unistd.h>

#include <iostream>

#include "tools/python/bindings.h"

namespace ratebound {

void Work::perform(const std::function<void()>& job) {
  int status = kExitDone;
  {
    const nb::gil_scoped_release released;
    status = with_exit_status(console_, job);
  }
  if (status == kExitDone || status == kExitNotMet) return;
  const std::string line = messages_.str();  // "error: MESSAGE\n"
  const std::size_t start = line.find(' ') + 1;
  const nb::object type =
      nb::module_::import_("ratebound._errors").attr(status == kExitBadInput ? "InputError" : "LimitError");
  PyErr_SetObject(type.ptr(), python_text(line.substr(start, line.size() - start - 1)).ptr());
  throw nb::python_error();
}

Monitor Work::monitor() {
  return {stopper_.get_token(), [this](const Activity& activity) { console_.activity(activity); }};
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

std::vector<std::string> words_of(const std::vector<nb::bytes>& words) {
  std::vector<std::string> texts;
  texts.reserve(words.size());
  for (const nb::bytes& word : words) texts.emplace_back(word.c_str(), word.size());
  return texts;
}

namespace {

nb::list notices_of(Work& work) {
  nb::list texts;
  for (const Notice& notice : work.console().notices()) texts.append(python_text(notice.text));
  return texts;
}

int run_program(const std::vector<nb::bytes>& words) {
  const std::vector<std::string> arguments = words_of(words);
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
      .def("status", [](Work& work, double seconds) { return work.console().status(seconds); })
      .def("notices", notices_of);
  bind_commands(module);
  bind_chains(module);
}
