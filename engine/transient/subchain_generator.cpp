#include "engine/transient/subchain_generator.h"

#include <vector>

namespace ratebound {

GeneratorMatrix generator_of(const Subchain& part, const LaneVector& table) {
  const auto size = static_cast<int>(part.size());
  std::vector<Eigen::Triplet<double>> entries;
  for (int row = 0; row < size; ++row) {
    entries.emplace_back(row, row, 0 - *table[part.exit_rows[row]]);
    for (const Entry& entry : part.rates.row(row))
      entries.emplace_back(row, entry.column(), *table[entry.value()]);
  }
  GeneratorMatrix generator(size, size);
  generator.setFromTriplets(entries.begin(), entries.end());
  return generator;
}

}  // namespace ratebound
