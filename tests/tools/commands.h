// Runs the program's commands within a test.
#pragma once

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/workspace.h"
#include "tools/cli/command_line.h"

namespace ratebound {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

inline std::string example(const std::string& name) {
  const std::string stem = RATEBOUND_SOURCE_DIR "/models/" + name + '/' + name;
  for (const char* extension : {".dft", ".ant"}) {
    if (std::filesystem::exists(stem + extension)) return stem + extension;
  }
  return stem + ".sm";
}

struct Outcome {
  int status = 0;
  std::string out, err;
};

inline Outcome attempt(const Words& words, bool terminal = false) {
  std::ostringstream out;
  std::ostringstream err;
  Console console(out, err, terminal);
  const int status = run_command_line(words, console);
  return {status, out.str(), err.str()};
}

inline Outcome succeed(const Words& words) {
  Outcome outcome = attempt(words);
  INFO(outcome.err);
  REQUIRE(outcome.status == kExitDone);
  return outcome;
}

inline Json json_of(Words words) {
  words.emplace_back("--json");
  return Json::parse(succeed(words).out);
}

inline bool has(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

inline void check_refusal(const Words& words, const std::string& part, int status = kExitBadInput) {
  const Outcome outcome = attempt(words);
  INFO("expected '", part, "' in: ", outcome.err);
  CHECK(outcome.status == status);
  CHECK(outcome.out.empty());
  CHECK(has(outcome.err, part));
}

}  // namespace ratebound
