// JSON values that remember their place in the text, so that errors can point at it.
#pragma once

#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "engine/model/errors.h"

namespace ratebound {

// Every accessor throws InputError if the value is of another kind.
struct JsonValue {
  enum class Kind { kNull, kBool, kInteger, kReal, kString, kArray, kObject };
  Kind kind = Kind::kNull;
  double number = 0;
  std::string string;
  std::string key;  // In the enclosing object.
  std::vector<const JsonValue*> children;
  Location where;

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] const std::vector<const JsonValue*>& items() const;
  [[nodiscard]] const JsonValue* find(std::string_view name) const;  // Null if absent.
  [[nodiscard]] const JsonValue& at(std::string_view name) const;
  // The items of an optional array.
  [[nodiscard]] const std::vector<const JsonValue*>& list(std::string_view name) const;
  [[nodiscard]] bool flag(std::string_view name) const;

  // Refuses any other member, by name, since ignoring it could change the meaning. Comments and
  // "x-" members pass.
  void allow_only(std::initializer_list<std::string_view> names) const;
  [[noreturn]] void fail(const std::string& message) const { throw InputError(where, message); }
};

// Holds its values side by side, so that neither building nor freeing a deep tree recurses.
class JsonTree {
 public:
  // Throws InputError for a syntax error or a repeated member.
  explicit JsonTree(const Source& source);
  JsonTree(const JsonTree&) = delete;
  JsonTree& operator=(const JsonTree&) = delete;
  ~JsonTree() = default;

  [[nodiscard]] const JsonValue& root() const { return values_.front(); }

 private:
  std::deque<JsonValue> values_;
};

}  // namespace ratebound
