#include "engine/transient/plain_limit.h"

#include <fmt/format.h>

#include <stdexcept>

#include "engine/longrun/limit_distribution.h"
#include "engine/system/limit_error.h"
#include "engine/transient/plain_checks.h"

namespace ratebound {

PlainLimit stationary(const GeneratorMatrix& generator, const std::optional<Eigen::RowVectorXd>& initial,
                      double epsilon, const Monitor& monitor) {
  const Eigen::RowVectorXd start = initial.value_or(
      Eigen::RowVectorXd::NullaryExpr(generator.rows(), [](Eigen::Index i) { return i == 0 ? 1. : 0.; }));
  check_plain_input(generator, start, epsilon, 0);
  if (const std::optional<std::string> loss = lost_mass(generator, start)) throw std::invalid_argument(*loss);

  std::vector<double> values{1};
  const auto edge_to = [&](Eigen::Index state, double value) {
    values.push_back(value);
    return Edge{static_cast<StateId>(state), static_cast<std::uint32_t>(values.size() - 1)};
  };
  Graph graph;
  std::vector<Edge> starts;
  for (Eigen::Index row = 0; row < generator.rows(); ++row) {
    for (GeneratorMatrix::InnerIterator entry(generator, row); entry; ++entry) {
      if (entry.value() > 0) graph.edges.push_back(edge_to(entry.col(), entry.value()));
    }
    graph.first_edge.push_back(static_cast<std::uint32_t>(graph.edges.size()));
    if (start[row] > 0) starts.push_back(edge_to(row, start[row]));
  }
  if (const std::size_t classes = bottom_components(graph).size(); classes > 1 && !initial)
    throw std::invalid_argument(fmt::format(
        "the chain has {} closed classes, so its long run depends on the initial distribution; give one",
        classes));

  const RateLayout layout(graph, values.size());
  const Solved<BoundedVector> limit =
      limit_distribution(layout, layout.table({&values, 1}), starts, 0, {{epsilon / 3, 0}, monitor});
  if (!limit.value || !(limit.value->error.at(1) <= epsilon))
    throw LimitError(fmt::format("the stationary vector does not reach the accuracy {}{}", epsilon,
                                 limit.value ? "" : ": " + limit.why_not));
  return {Eigen::RowVectorXd::Map(limit.value->values.begin(), generator.rows()), limit.value->error.at(1)};
}

}  // namespace ratebound
