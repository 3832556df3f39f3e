// What the programs that write draws mean by their columns and comments.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ratebound {

// The name that a model would give a column: k.1 is k_1, q[1,2] is q_1_2, and ArviZ's
// ('posterior', 'k') is k.
[[nodiscard]] std::string constant_named_by(std::string_view column);

// Follows the comments of CmdStan's output, of which several may be joined, to tell which rows are no draws:
// the warm-up, and the first row of a variational fit, which is its mean.
class StanComments {
 public:
  // `rows` have been kept so far. Returns how many of them stay. Throws InputError, without a place, for
  // output that has no draws.
  [[nodiscard]] std::size_t read(std::string_view comment, std::size_t rows);

  // Call once for each row.
  [[nodiscard]] bool is_next_row_a_draw();

 private:
  void start_chain(std::size_t rows);

  std::size_t first_row_ = 0;  // Of this chain, among those that are kept.
  std::size_t rows_seen_ = 0;  // In this chain.
  double warm_up_ = 0, thin_ = 1;
  bool saves_warm_up_ = false, starts_with_mean_ = false;
};

}  // namespace ratebound
