// A table that a program holds in memory.
#include <fmt/format.h>

#include "parsers/tables/row_source.h"

namespace ratebound {
namespace {

class ColumnRows final : public RowSource {
 public:
  explicit ColumnRows(Input input) : input_(std::move(input)) {}

  [[nodiscard]] std::string_view delimiters() const override { return {&kNoDelimiter, 1}; }
  void rewind(char /*delimiter*/, bool /*last_time*/) override { given_ = 0; }

  bool next(Row& row) override {
    const std::vector<Column>& columns = input_.columns();
    if (given_ > columns[0].size()) return false;
    row.cells.resize(columns.size());
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const auto& [name, numbers, texts] = columns[c];
      row.cells[c] = given_ == 0     ? Cell{name}
                     : texts.empty() ? Cell{.kind = Cell::Kind::kNumber, .value = numbers[given_ - 1]}
                                     : Cell{texts[given_ - 1]};
    }
    row.number = ++given_;
    return true;
  }

  [[nodiscard]] std::string place(const Row& row, std::size_t /*column*/) const override {
    return row.number == 1 ? input_.name() : fmt::format("{}[{}]", input_.name(), row.number - 2);
  }

 private:
  Input input_;
  std::size_t given_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> open_columns(const Input& input) { return std::make_unique<ColumnRows>(input); }

}  // namespace ratebound
