// What the parts of ratebound._core share. ratebound/_core.pyi describes it for Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <stop_token>
#include <vector>

#include "tools/job/job_log.h"

namespace ratebound {

namespace nb = nanobind;

// One piece of work. One thread does it without the GIL, while another watches and may stop it.
class Work : public JobLog {
 public:
  // Raises InputError or LimitError, with the message that the command line prints.
  static void perform(const std::function<void()>& job);

  void stop() { stopper_.request_stop(); }
  [[nodiscard]] Monitor monitor();

 private:
  std::stop_source stopper_;
};

template <class Number>
using InputVector = nb::ndarray<const Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using NumpyArray = nb::ndarray<nb::numpy, double>;

// It owns the values, which are in the order of rows.
[[nodiscard]] NumpyArray numpy_array(std::vector<double> values, std::initializer_list<std::size_t> shape);

// Users' text need not be UTF-8.
[[nodiscard]] nb::str python_text(const std::string& text);

[[nodiscard]] inline std::string bytes_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

void bind_jobs(nb::module_& module);
void bind_findings(nb::module_& module);
void bind_models(nb::module_& module);
void bind_chains(nb::module_& module);

}  // namespace ratebound
