// The usual kinds of option, for options.cpp.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "tools/job/options.h"

namespace ratebound {

// Declares options under one heading of a command's help. Each stores its value in the given place.
class OptionSection {
 public:
  OptionSection(std::vector<JobOption>& options, Job& job, std::string heading)
      : options_(options), job_(job), heading_(std::move(heading)) {}

  JobOption& add(std::string name, std::string placeholder, std::string help,
                 std::function<void(const GivenValue&)> store, JobOption::Form form = JobOption::Form::kOne) {
    return options_.emplace_back(JobOption{std::move(name), std::move(placeholder), std::move(help),
                                           std::move(store), form, heading_});
  }

  void flag(const char* name, bool& place, const char* help, bool value = true) {
    add(
        name, "", help, [&place, value](const GivenValue&) { place = value; }, JobOption::Form::kSwitch);
  }

  template <class Text>
  JobOption& text(const char* name, const char* placeholder, Text& place, const char* help) {
    return add(name, placeholder, help, [&place](const GivenValue& given) { place = given.input().name(); });
  }

  void texts(const char* name, const char* placeholder, std::vector<std::string>& place, const char* help) {
    add(
        name, placeholder, help, [&place](const GivenValue& given) { place.push_back(given.text()); },
        JobOption::Form::kRepeated);
  }

  JobOption& input(const char* name, const char* placeholder, Input& place, const char* help) {
    return add(name, placeholder, help, [&place, &job = job_](const GivenValue& given) {
      job.inputs.push_back(place = given.input());
    });
  }

  JobOption& inputs(const char* name, std::vector<Input>& place, const char* help) {
    const auto store = [&place, &job = job_](const GivenValue& given) {
      job.inputs.push_back(place.emplace_back(given.input()));
    };
    return add(name, "FILE", help, store, JobOption::Form::kRepeated);
  }

  template <class Count>
  JobOption& count(const char* name, Count& place, std::uint64_t least, std::uint64_t most,
                   const std::string& help) {
    return add(name, "N", help, [=, &place](const GivenValue& given) { place = given.count(least, most); });
  }

  template <class Real>
  void real(const char* name, const char* placeholder, Real& place, const std::string& help) {
    add(name, placeholder, help, [&place](const GivenValue& given) { place = given.real(); });
  }

  void reals(const char* name, std::vector<double>& place, const char* help) {
    const auto store = [&place, has_defaults = true](const GivenValue& given) mutable {
      if (std::exchange(has_defaults, false)) place.clear();
      for (const GivenValue& item : given.split_at(',')) place.push_back(item.real());
    };
    add(name, "X,...", help, store, JobOption::Form::kRepeated);
  }

  template <class Choice>
  void choice(const char* name, Choice& place, const char* help) {
    add(name, fmt::to_string(fmt::join(words_for(place), "|")), help, [&place](const GivenValue& given) {
      const std::vector<std::string> words = words_for(place);
      const auto found = std::ranges::find(words, given.text());
      if (found == words.end())
        throw InputError(fmt::format("expected {}, but found '{}'", fmt::join(words, " or "), given.text()));
      place = static_cast<Choice>(found - words.begin());
    });
  }

 private:
  std::vector<JobOption>& options_;
  Job& job_;
  std::string heading_;
};

}  // namespace ratebound
