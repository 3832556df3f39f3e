// What the parts of ratebound._core share. ratebound/_core.pyi describes it for Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <sstream>
#include <stop_token>
#include <vector>

#include "tools/cli/command_line.h"

namespace ratebound {

namespace nb = nanobind;

// One piece of work. One thread does it without the GIL, while another watches and may stop it.
class Work {
 public:
  Work() { console_.set_quiet(true); }

  // Raises InputError or LimitError, with the message that the command line prints.
  void perform(const std::function<void()>& job);

  void stop() { stopper_.request_stop(); }
  [[nodiscard]] Monitor monitor();
  [[nodiscard]] Console& console() { return console_; }

 private:
  std::ostringstream messages_;
  Console console_{messages_, messages_, false};
  std::stop_source stopper_;
};

using NumpyArray = nb::ndarray<nb::numpy, double>;

// It owns the values, which are in the order of rows.
[[nodiscard]] NumpyArray numpy_array(std::vector<double> values, std::initializer_list<std::size_t> shape);

// Users' text need not be UTF-8.
[[nodiscard]] nb::str python_text(const std::string& text);

[[nodiscard]] std::vector<std::string> words_of(const std::vector<nb::bytes>& words);

void bind_commands(nb::module_& module);
void bind_chains(nb::module_& module);

}  // namespace ratebound
