#pragma once

#include "tests/model_checks.h"

namespace ratebound {

inline constexpr Accuracy kRelativeOnly{1e-6, 0};
inline constexpr const char* kMeanTime = R"(T=? [ F "failed" ])";
inline constexpr const char* kEver = R"(P=? [ F "failed" ])";
inline constexpr const char* kLongRunShare = R"(S=? [ "failed" ])";

inline Problem tree_problem(const std::string& tree, const std::string& property) {
  return problem_of("toplevel T; " + tree, {property}, "", "tree.dft");
}

inline void expect_of_split_tree(const std::string& tree, const std::string& property, double truth) {
  CAPTURE(tree);
  CAPTURE(property);
  expect(solve_one(tree_problem(tree, property)).front(), truth, kRelativeOnly);
}

inline void expect_of_tree(const std::string& tree, const std::string& property, double truth) {
  expect_of_split_tree(tree, property, truth);
  CAPTURE(tree);
  expect(solve_one(tree_problem(tree, property), {.split = false}).front(), truth, kRelativeOnly);
}

inline std::string notices_of(const std::string& text, const std::string& name) {
  std::string notices;
  static_cast<void>(load_problem(
      make_source(name, text),
      {.needs_measures = false, .notify = [&](const std::string& notice) { notices += notice + '\n'; }}));
  return notices;
}

}  // namespace ratebound
