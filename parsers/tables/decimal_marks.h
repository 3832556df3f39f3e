// Tells a decimal mark from a thousands separator. 2.000 and 2,000 may each be 2 or 2000, so they are read as
// 2 only where the table shows that their mark is decimal, and never as 2000.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace ratebound {

class DecimalMarks {
 public:
  // Commas between cells imply decimal points. Other delimiters imply nothing: people choose a semicolon
  // because their numbers hold commas, of either kind.
  explicit DecimalMarks(char delimiter = '\0');

  struct Objection {
    std::string message;
    bool is_final = false;  // Otherwise it stands only if the table ends and is not settled().
  };

  // Takes each number that the table holds as text. Of the objections that are not final, gives the first.
  [[nodiscard]] std::optional<Objection> add(std::string_view number, std::size_t row);

  [[nodiscard]] bool settled() const { return settled_; }
  // Whether other numbers of the same table show that this mark is decimal.
  [[nodiscard]] bool settled_by(const DecimalMarks& other) const {
    return other.settled_ && other.mark_ == mark_;
  }

 private:
  char implied_;
  char mark_ = '\0';  // As the first number with one has it.
  std::size_t first_row_ = 0;
  bool settled_ = false;
};

// Such as 12,500 or 12.500, but not 0.125 or 1234.500.
[[nodiscard]] bool could_group_thousands(std::string_view number);

}  // namespace ratebound
