#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "tests/fuzz/readers.h"

namespace ratebound {
namespace {

// Files named refused-* are inputs that once crashed a reader; the others are valid.
TEST_CASE("SeedsAreReadAndTheirMutantsNeverCrash") {
  std::mt19937 random(1);
  for (const std::string& reader : fuzzed_readers()) {
    for (const auto& file :
         std::filesystem::directory_iterator(RATEBOUND_SOURCE_DIR "/tests/fuzz/seeds/" + reader)) {
      CAPTURE(file.path());
      const std::string seed = (std::ostringstream() << std::ifstream(file.path()).rdbuf()).str();
      CHECK(read_as(reader, seed) != file.path().filename().string().starts_with("refused-"));
      for (int i = 0; i < 50; ++i) {
        std::string mutant = seed;
        mutant.replace(random() % seed.size(), random() % 8,
                       seed.substr(random() % seed.size(), random() % 8));
        CHECK_NOTHROW(read_as(reader, mutant));
      }
    }
  }
}

}  // namespace
}  // namespace ratebound
