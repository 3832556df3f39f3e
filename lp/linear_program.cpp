#include "lp/linear_program.h"

#include <fmt/format.h>
#include <glpk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csetjmp>
#include <cstring>
#include <stdexcept>
#include <string_view>

namespace ratebound {
namespace {

// GLPK keeps one environment a thread, and after an error allows only a long jump and glp_free_env.
struct Environment {
  unsigned number = 0;
  std::jmp_buf escape{};
  std::array<char, 256> output{};
};
thread_local Environment environment;

int capture_output(void* /*info*/, const char* text) {
  auto& output = environment.output;
  std::strncat(output.data(), text, output.size() - 1 - std::strlen(output.data()));
  return 1;
}

[[noreturn]] void escape_from_error(void* /*info*/) { std::longjmp(environment.escape, 1); }

// An index past GLPK's range stays past it, and is refused there.
int to_int(std::size_t value) {
  return static_cast<int>(std::min<std::size_t>(value, std::numeric_limits<int>::max()));
}

int bounds_type(LinearProgram::Bounds bounds) {
  if (std::isinf(bounds.lower)) return std::isinf(bounds.upper) ? GLP_FR : GLP_UP;
  if (std::isinf(bounds.upper)) return GLP_LO;
  return bounds.lower == bounds.upper ? GLP_FX : GLP_DB;
}

std::string_view status_name(int status) {
  switch (status) {
    case GLP_NOFEAS: return "GLP_NOFEAS, infeasible";
    case GLP_UNBND: return "GLP_UNBND, unbounded";
    case GLP_INFEAS: return "GLP_INFEAS, stopped at an infeasible point";
    case GLP_FEAS: return "GLP_FEAS, stopped before the optimum";
    default: return "GLP_UNDEF, no solution";
  }
}

}  // namespace

// The jump skips destructors, so `call` must own nothing that has one.
template <class Call>
void LinearProgram::guarded(const Call& call) const {
  if (environment_ != environment.number)
    throw std::runtime_error("GLPK lost this program in an earlier error");
  environment.output.front() = '\0';
  if (setjmp(environment.escape) != 0) {
    glp_free_env();
    ++environment.number;
    const std::string_view output = environment.output.data();
    throw std::runtime_error(fmt::format("GLPK failed: {}", output.substr(0, output.find('\n'))));
  }
  glp_term_hook(capture_output, nullptr);
  glp_error_hook(escape_from_error, nullptr);
  call();
  glp_error_hook(nullptr, nullptr);
  glp_term_hook(nullptr, nullptr);
}

LinearProgram::LinearProgram(std::size_t columns, Bounds bounds) : environment_(environment.number) {
  guarded([&] {
    problem_ = glp_create_prob();
    glp_add_cols(problem_, to_int(columns));
  });
  for (std::size_t column = 0; column < columns; ++column) set_column_bounds(column, bounds);
}

LinearProgram::~LinearProgram() {
  if (environment_ == environment.number) glp_delete_prob(problem_);
}

std::size_t LinearProgram::add_columns(std::size_t count, Bounds bounds, double cost) {
  int first = 0;
  guarded([&] {
    first = glp_add_cols(problem_, to_int(count));
    for (int column = first; column < first + to_int(count); ++column) {
      glp_set_col_bnds(problem_, column, bounds_type(bounds), bounds.lower, bounds.upper);
      glp_set_obj_coef(problem_, column, cost);
    }
  });
  return first - 1;
}

std::size_t LinearProgram::add_row(std::span<const Term> terms, Bounds bounds) {
  std::vector<int> columns(1);  // GLPK counts from 1.
  std::vector<double> coefficients(1);
  for (const Term& term : terms) {
    columns.push_back(to_int(term.column + 1));
    coefficients.push_back(term.coefficient);
  }
  int row = 0;
  guarded([&] {
    row = glp_add_rows(problem_, 1);
    glp_set_mat_row(problem_, row, to_int(terms.size()), columns.data(), coefficients.data());
  });
  set_row_bounds(row - 1, bounds);
  return row - 1;
}

void LinearProgram::set_row_bounds(std::size_t row, Bounds bounds) {
  guarded(
      [&] { glp_set_row_bnds(problem_, to_int(row + 1), bounds_type(bounds), bounds.lower, bounds.upper); });
}

void LinearProgram::set_column_bounds(std::size_t column, Bounds bounds) {
  guarded([&] {
    glp_set_col_bnds(problem_, to_int(column + 1), bounds_type(bounds), bounds.lower, bounds.upper);
  });
}

void LinearProgram::set_costs(std::span<const double> costs) {
  guarded([&] {
    for (std::size_t j = 0; j < costs.size(); ++j) glp_set_obj_coef(problem_, to_int(j + 1), costs[j]);
  });
}

void LinearProgram::solve(Simplex method) {
  glp_smcp options;
  glp_init_smcp(&options);
  options.msg_lev = GLP_MSG_OFF;
  if (method == Simplex::kDual) {
    options.meth = GLP_DUALP;
    options.r_test = GLP_RT_FLIP;  // Passes many bounded columns in one step.
  } else {
    options.tol_dj = 1e-11;  // Or it would not notice a small change of costs.
  }
  int code = 0;
  int status = GLP_UNDEF;
  guarded([&] {
    // Far more steps than any solve takes, but an end if it cycles.
    options.it_lim =
        to_int(1000 + std::size_t{100} * (glp_get_num_rows(problem_) + glp_get_num_cols(problem_)));
    code = glp_simplex(problem_, &options);
    if (code == 0 && glp_get_status(problem_) == GLP_INFEAS) {  // Only the primal method tells why.
      options.meth = GLP_PRIMAL;
      options.r_test = GLP_RT_HAR;
      code = glp_simplex(problem_, &options);
    }
    status = glp_get_status(problem_);
  });
  if (code != 0 || status != GLP_OPT) {
    throw std::runtime_error(
        fmt::format("GLPK found no optimum (return code {}, status {})", code, status_name(status)));
  }
}

double LinearProgram::value(std::size_t column) const {
  double result = 0;
  guarded([&] { result = glp_get_col_prim(problem_, to_int(column + 1)); });
  return result;
}

double LinearProgram::dual(std::size_t row) const {
  double result = 0;
  guarded([&] { result = glp_get_row_dual(problem_, to_int(row + 1)); });
  return result;
}

std::vector<double> LinearProgram::duals() const {
  std::vector<double> values;
  guarded([&] {
    values.resize(glp_get_num_rows(problem_));
    for (std::size_t row = 0; row < values.size(); ++row)
      values[row] = glp_get_row_dual(problem_, to_int(row + 1));
  });
  return values;
}

// The column's row of the simplex table says how each reduced cost moves, and none may change its sign.
LinearProgram::CostRange LinearProgram::cost_range(std::size_t column) const {
  constexpr double kNoSlope = 1e-11;  // Rounding in the factors of the basis, for data of about 1.
  CostRange range;
  std::vector<int> variables;
  std::vector<double> slopes;
  guarded([&] {
    const int rows = glp_get_num_rows(problem_);
    range.slopes.resize(rows);
    if (glp_get_col_stat(problem_, to_int(column + 1)) != GLP_BS) return;
    if (glp_bf_exists(problem_) == 0 && glp_factorize(problem_) != 0) return;
    variables.resize(glp_get_num_cols(problem_) + 1);
    slopes.resize(variables.size());
    range.fall = range.rise = std::numeric_limits<double>::infinity();
    const int count = glp_eval_tab_row(problem_, rows + to_int(column + 1), variables.data(), slopes.data());
    for (int i = 1; i <= count; ++i) {
      const int k = variables[i];
      if (k <= rows) range.slopes[k - 1] = slopes[i];
      const int status = k <= rows ? glp_get_row_stat(problem_, k) : glp_get_col_stat(problem_, k - rows);
      if (std::abs(slopes[i]) < kNoSlope || status == GLP_NS) continue;
      const double cost = k <= rows ? glp_get_row_dual(problem_, k) : glp_get_col_dual(problem_, k - rows);
      double& room = (slopes[i] > 0) == (status == GLP_NU) ? range.rise : range.fall;
      room = std::min(room, std::abs(cost / slopes[i]));
      if (status == GLP_NF) range.fall = range.rise = 0;
    }
  });
  return range;
}

std::size_t LinearProgram::first_basic_column() const {
  int column = 0;
  guarded([&] {
    const int columns = glp_get_num_cols(problem_);
    while (column < columns && glp_get_col_stat(problem_, column + 1) != GLP_BS) ++column;
  });
  return column;
}

}  // namespace ratebound
