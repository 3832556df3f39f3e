#include "parsers/text/json_tree.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>

#include "engine/model/limits.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

using Kind = JsonValue::Kind;

// Lets the builder see how far the parser has read.
struct Cursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char* at = nullptr;
  const char** reported = nullptr;

  reference operator*() const { return *at; }
  Cursor& operator++() {
    *reported = ++at;
    return *this;
  }
  bool operator==(const Cursor& other) const { return at == other.at; }
};

// nlohmann's SAX interface.
class Builder {
 public:
  Builder(Source source, std::deque<JsonValue>& values) : source_(std::move(source)), values_(values) {}

  void run() {
    const std::string& text = source_->text;
    read_ = text.data();
    nlohmann::json::sax_parse(Cursor{text.data(), &read_}, Cursor{text.data() + text.size(), &read_}, this);
  }

  bool null() { return add(Kind::kNull); }
  bool boolean(bool value) { return add(Kind::kBool, value ? 1 : 0); }
  bool number_integer(std::int64_t value) { return add(Kind::kInteger, static_cast<double>(value)); }
  bool number_unsigned(std::uint64_t value) { return add(Kind::kInteger, static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) { return add(Kind::kReal, value); }
  bool string(std::string& text) {
    add(Kind::kString);
    values_.back().string = text;
    return true;
  }
  static bool binary(nlohmann::json::binary_t& /*never in text*/) { return false; }
  bool key(std::string& name) {
    key_ = name;
    return mark();
  }
  bool start_object(std::size_t /*unknown size*/) { return open(Kind::kObject); }
  bool start_array(std::size_t /*unknown size*/) { return open(Kind::kArray); }
  bool end_array() {
    open_.pop_back();
    return mark();
  }
  bool end_object() {
    std::vector<const JsonValue*>& members = open_.back()->children;
    std::ranges::stable_sort(members, {}, &JsonValue::key);
    const auto twice = std::ranges::adjacent_find(members, {}, &JsonValue::key);
    if (twice != members.end()) twice[1]->fail(fmt::format("the member \"{}\" appears twice", twice[1]->key));
    return end_array();
  }
  [[noreturn]] bool parse_error(std::size_t position, const std::string& /*token*/,
                                const std::exception& error) {
    std::string message = error.what();
    message.erase(0, message.find(message.find(" - ") == std::string::npos ? "] " : " - ") + 2);
    std::ranges::replace_if(
        message, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
    throw InputError(
        {source_, std::min(source_->text.size(), std::max<std::size_t>(position, 1) - 1)},
        fmt::format("JSON syntax error: {:.200}", message.substr(message.starts_with(' ') ? 1 : 0)));
  }

 private:
  bool mark() {
    previous_end_ = read_ - source_->text.data();
    return true;
  }

  bool add(Kind kind, double number = 0) {
    if (values_.size() == kMaxJsonValues)
      throw LimitError(
          fmt::format("{}: the file exceeds the limit of {} JSON values", source_->name, kMaxJsonValues));
    const std::size_t start =
        std::min(source_->text.find_first_not_of(" \t\r\n,:", previous_end_), source_->text.size());
    values_.push_back({.kind = kind, .number = number, .key = std::move(key_), .where = {source_, start}});
    key_.clear();
    if (!open_.empty()) open_.back()->children.push_back(&values_.back());
    return mark();
  }

  bool open(Kind kind) {
    add(kind);
    open_.push_back(&values_.back());
    if (open_.size() > kMaxJsonNesting) {
      throw LimitError(fmt::format("{}: JSON nesting depth exceeds the limit of {}",
                                   to_string(values_.back().where), kMaxJsonNesting));
    }
    return true;
  }

  Source source_;
  std::deque<JsonValue>& values_;
  std::vector<JsonValue*> open_;
  std::string key_;
  const char* read_ = nullptr;
  std::size_t previous_end_ = 0;
};

void expect_kind(const JsonValue& value, Kind kind, const char* description) {
  if (value.kind != kind) value.fail(fmt::format("expected {} here", description));
}

}  // namespace

JsonTree::JsonTree(const Source& source) { Builder(source, values_).run(); }

const std::string& JsonValue::text() const {
  expect_kind(*this, Kind::kString, "a string");
  return string;
}

const std::vector<const JsonValue*>& JsonValue::items() const {
  expect_kind(*this, Kind::kArray, "an array");
  return children;
}

const JsonValue* JsonValue::find(std::string_view name) const {
  expect_kind(*this, Kind::kObject, "an object");
  const auto member = std::ranges::lower_bound(children, name, {}, &JsonValue::key);
  return member != children.end() && (*member)->key == name ? *member : nullptr;
}

const JsonValue& JsonValue::at(std::string_view name) const {
  const JsonValue* member = find(name);
  if (member == nullptr) fail(fmt::format("expected a member \"{}\" in this object", name));
  return *member;
}

const std::vector<const JsonValue*>& JsonValue::list(std::string_view name) const {
  static const std::vector<const JsonValue*> none;
  const JsonValue* member = find(name);
  return member == nullptr ? none : member->items();
}

bool JsonValue::flag(std::string_view name) const {
  const JsonValue* member = find(name);
  if (member != nullptr) expect_kind(*member, Kind::kBool, "true or false");
  return member != nullptr && member->number != 0;
}

void JsonValue::allow_only(std::initializer_list<std::string_view> names) const {
  expect_kind(*this, Kind::kObject, "an object");
  for (const JsonValue* member : children) {
    if (member->key == "comment" || member->key.starts_with("x-") ||
        std::ranges::count(names, member->key) > 0)
      continue;
    member->fail(fmt::format("\"{}\" is not supported here{}", member->key,
                             did_you_mean(member->key, {names.begin(), names.end()})));
  }
}

}  // namespace ratebound
