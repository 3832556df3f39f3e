// What was seen of some units, which are independent copies of one chain.
//
// An *aspect* is a function of the state that someone has looked at: a variable, a condition, or an argument
// of a reading's law. Problem::aspects holds their expressions, and all here refer to them by position.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace ratebound {

enum class GaugeLaw : std::uint8_t { kBinomial, kPoisson, kNegativeBinomial, kNormal };

// Gives noisy readings of the state.
struct Gauge {
  std::string column;
  GaugeLaw law = GaugeLaw::kPoisson;
  std::vector<std::size_t> arguments;  // Aspects.
};

// What one row says, whenever and of whichever unit.
struct Sighting {
  using Values = std::vector<std::pair<std::size_t, double>>;
  Values values;          // By aspect, ascending.
  Values readings;        // By gauge.
  bool is_exact = false;  // The values were reached at this very time.

  auto operator<=>(const Sighting&) const = default;
};

struct Observations {
  struct Row {
    double time = 0;
    std::uint32_t sighting = 0;
    std::uint32_t number = 0;  // In the table.
  };
  struct Column {
    std::string name;
    std::size_t aspect = 0;
  };

  std::string name;
  std::vector<Column> columns;  // Those that hold an aspect's value.
  std::vector<Gauge> gauges;
  std::vector<Sighting> sightings;
  std::vector<std::vector<Row>> units;  // Each by time, with an exact row first among equals.
  bool starts_at_first_row = false;     // Otherwise at time 0, as the model does.
  std::function<std::string(std::uint32_t number)> place_of_row;
  bool is_complete = false;  // Whether each change of a column has an exact row.

  [[nodiscard]] std::size_t rows() const {
    std::size_t count = 0;
    for (const std::vector<Row>& unit : units) count += unit.size();
    return count;
  }
};

}  // namespace ratebound
