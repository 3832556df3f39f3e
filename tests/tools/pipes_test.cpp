// An input from a pipe counts just like the same bytes in a file.
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <thread>

#include "tests/tools/commands.h"
#include "tools/store/checksum.h"

namespace ratebound {
namespace {

struct Pipes : Workspace {
  ~Pipes() {
    for (const int end : ends) close(end);
  }

  // Like a shell's <(...). The text must fit into the pipe's buffer.
  std::string piped(const std::string& text) {
    std::array<int, 2> pair{};
    REQUIRE(pipe(pair.data()) == 0);
    REQUIRE(::write(pair[1], text.data(), text.size()) == std::ssize(text));
    close(pair[1]);
    return "/dev/fd/" + std::to_string(ends.emplace_back(pair[0]));
  }

  static std::string model(const std::string& rate = "r") {
    return "ctmc const double r; const double q; module m x : [0..2]; [] x<2 -> q*" + rate +
           " : (x'=x+1); endmodule init x<2 endinit";
  }

  Words solve(const std::string& rate, const std::string& out, const Words& more) {
    Words words{
        "solve", piped(model(rate)), "--prop", "P=? [ F<=1 x=2 ]", "--initial",      "uniform", "-n",
        "16",    "--const",          "q=1",    "--param",          "r=uniform(1,2)", "--out",   path(out)};
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  std::vector<int> ends;
};

TEST_CASE_FIXTURE(Pipes, "EveryInputHasTheSameChecksumFromAPipe") {
  const auto run = [&](const auto& place) {
    return json_of({"run", place(model()), "--props",
                    place("\"a\": P=? [ F<=1 x=2 ];\n\"b\": P=? [ F=1 x=1 ];\n"), "--initial",
                    place("x,weight\n0,0.25\n1,0.75\n"), "--samples", place("r\n1\n2\n3\n"), "--params",
                    place("name,type,lb,ub\nq,uniform,1,2\n"), "--shape", "pareto", "--scales", "1,1",
                    "--directions", place("a,b\n1,0\n0,1\n"), "--out", path("out")});
  };
  int count = 0;
  const Json from_files = run([&](const std::string& text) { return write(std::to_string(++count), text); });
  const Json from_pipes = run([&](const std::string& text) { return piped(text); });
  CHECK(from_pipes["fingerprint"] == from_files["fingerprint"]);
  CHECK(from_pipes["regions"] == from_files["regions"]);
  REQUIRE(from_pipes["inputs"].size() == 6);
  for (std::size_t i = 0; i < 6; ++i)
    CHECK(from_pipes["inputs"][i]["crc64"] == from_files["inputs"][i]["crc64"]);
}

TEST_CASE_FIXTURE(Pipes, "TwoPipedModelsAreTwoJobs") {
  succeed(solve("r", "a.csv", {"--shard", "0/2"}));
  check_refusal(solve("2*r", "a.csv", {"--shard", "0/2", "--resume"}), "other inputs");
  succeed(solve("2*r", "b.csv", {"--shard", "1/2"}));
  check_refusal({"region", path("a.csv"), path("b.csv"), "--out", path("out")}, "is foreign");
  succeed(solve("r", "b.csv", {"--shard", "1/2"}));
  CHECK(json_of({"region", piped(read("a.csv")), piped(read("b.csv")), "--out", path("out")})["samples"] ==
        16);
}

TEST_CASE_FIXTURE(Pipes, "PipedTablesAreToldApartAndNamed") {
  CHECK(json_of({"region", piped("x\n1\n2\n"), piped("x\n3\n"), "--out", path("out")})["samples"] == 3);
  check_refusal({"region", piped("x\n1\n2\n"), piped("x\n1\n2\n"), "--out", path("out")}, "is repeated");
  const std::string bad = piped("x\n1\nmany\n");
  check_refusal({"region", bad, "--out", path("out")}, bad + ":3");
}

TEST_CASE_FIXTURE(Pipes, "ANamedPipeKeepsItsLanguageAndIsOpenedOnce") {
  REQUIRE(mkfifo(path("t.dft").c_str(), 0600) == 0);
  const std::jthread writer([&] { write("t.dft", "toplevel A; A lambda=1;"); });
  const Json result = json_of({"explain", path("t.dft"), "--prop", "P=? [ F<=1 \"failed\" ]"});
  CHECK(result["value"].get<double>() == doctest::Approx(1 - std::exp(-1)));
}

TEST_CASE_FIXTURE(Pipes, "AFileThatChangesWhileItIsReadIsRefused") {
  const Input file = write("m.sm", "ctmc");
  file.open(100);
  write("m.sm", "ctmc // changed");
  CHECK_THROWS_WITH_AS((void)file_checksum(file), doctest::Contains("changed while"), InputError);
}

}  // namespace
}  // namespace ratebound
