#pragma once

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "engine/model/errors.h"
#include "engine/system/join_text.h"
#include "tools/cli/arguments.h"
#include "tools/cli/option_values.h"

namespace ratebound {

// Declares options under one heading of a command's help. Each stores its value in the given place.
class OptionSection {
 public:
  OptionSection(CLI::App& command, std::string heading) : command_(command), heading_(std::move(heading)) {}

  template <typename Text>
  CLI::Option* text(const std::string& name, const char* value_name, Text& place, const char* help) {
    return add(name, value_name, help, [name, &place](const std::string& value) {
      if (value.empty()) throw InputError(name + ": the value is empty");
      place = value;
    });
  }

  CLI::Option* texts(const std::string& name, const char* value_name, std::vector<std::string>& place,
                     const char* help) {
    return add(name, value_name, help, [&place](const std::string& value) { place.push_back(value); })
        ->take_all();
  }

  template <typename Count>
  CLI::Option* count(const std::string& name, Count& place, std::uint64_t least, std::uint64_t most,
                     const std::string& help) {
    return add(name, "N", help, [=, &place](const std::string& value) {
      place = parse_count_option(name, value, least, most);
    });
  }

  void real(const std::string& name, double& place, const char* help) {
    add(name, "X", fmt::format("{} [{}]", help, place),
        [name, &place](const std::string& value) { place = parse_real_option(name, value); });
  }

  void reals(const std::string& name, std::vector<double>& place, const char* help) {
    add(name, "X,...", help, [name, &place, has_defaults = true](const std::string& value) mutable {
      if (std::exchange(has_defaults, false)) place.clear();
      for (const double each : parse_real_list_option(name, value)) place.push_back(each);
    })->take_all();
  }

  void real(const std::string& name, const char* value_name, std::optional<double>& place, const char* help) {
    add(name, value_name, help,
        [name, &place](const std::string& value) { place = parse_real_option(name, value); });
  }

  template <typename Choice>
  void one_of(const std::string& name, Choice& place, std::vector<Choice> choices, const char* help) {
    std::vector<std::string> words(choices.size());
    std::ranges::transform(choices, words.begin(), [](Choice choice) { return option_word(choice); });
    add(name, join_text(words, "|"), help, [=, &place](const std::string& value) {
      const auto found = std::ranges::find(words, value);
      if (found == words.end()) {
        throw InputError(
            fmt::format("{}: expected {}, but found '{}'", name, join_text(words, " or "), value));
      }
      place = choices[found - words.begin()];
    });
  }

  template <typename Choice>
  void either(const std::string& name, Choice& place, Choice other, const char* help) {
    one_of(name, place, {place, other}, help);
  }

  void flag(const std::string& name, bool& place, const std::string& help, bool value = true) {
    command_
        .add_flag_callback(
            name, [&place, value] { place = value; }, help)
        ->group(heading_);
  }

  CLI::Option* add(const std::string& name, const std::string& value_name, const std::string& help,
                   std::function<void(const std::string&)> store) {
    const auto store_all = [store = std::move(store)](const CLI::results_t& values) {
      for (const std::string& value : values) store(value);
      return true;
    };
    return command_.add_option(name, store_all, help)->type_name(value_name)->group(heading_);
  }

 private:
  CLI::App& command_;
  std::string heading_;
};

}  // namespace ratebound
