// A problem's whole chain, built once, as matrices and vectors for any values of its parameters.
#pragma once

#include "engine/csl/chain_context.h"

namespace ratebound {

// The states of a chain in the order of their variables' values, as PRISM lists them.
struct StateListing {
  explicit StateListing(const Chain& chain);

  std::vector<Field> fields;
  std::vector<std::size_t> positions;  // By StateId.
  std::vector<double> values;          // A row for each state, and a column for each field.
};

// Any thread may use it. All of it throws InputError or LimitError.
class WholeChain {
 public:
  WholeChain(const Problem& problem, SolverOptions options);

  // A row for each time. Any set of states is within epsilon.
  [[nodiscard]] std::vector<double> distributions(std::span<const double> parameters,
                                                  std::span<const double> times) const;

  // The entries of the generator. Those in the same place add up.
  struct Entries {
    std::vector<double> rows, columns, rates;
  };
  [[nodiscard]] Entries generator(std::span<const double> parameters) const;

  const ChainContext context;
  const StateListing listing{context.chain};

 private:
  [[nodiscard]] std::vector<double> values_for(std::span<const double> parameters) const;

  SolverOptions options_;
};

}  // namespace ratebound
