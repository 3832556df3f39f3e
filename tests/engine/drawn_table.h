#pragma once

#include "engine/sampling/sampler.h"

namespace ratebound {

// The samples first, ..., first + count - 1.
inline SampleTable draw_samples(std::span<const ParameterDistribution> parameters, std::uint64_t seed,
                                Stream stream, std::uint64_t first, std::size_t count) {
  SampleTable table{.samples = count};
  for (const ParameterDistribution& parameter : parameters) table.names.push_back(parameter.name);
  table.values.reserve(count * parameters.size());
  for (std::size_t i = 0; i < count; ++i) {
    for (const ParameterDistribution& parameter : parameters) {
      table.values.push_back(draw(parameter, seed, stream, first + i));
    }
  }
  return table;
}

}  // namespace ratebound
