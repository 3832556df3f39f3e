// Real processes: shards, kills and MPI ranks must all end with the bytes of a plain run.
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <random>
#include <thread>

#include "tests/workspace.h"
#include "tools/store/locked_file.h"

namespace ratebound {
namespace {

struct Cluster : Workspace {
  const std::string tree = RATEBOUND_SOURCE_DIR "/models/cooling/cooling.dft";
  const std::string refined =
      RATEBOUND_SOURCE_DIR "/models/sir/sir.sm -n 20 --rho 2 --precision 0.2 --refine --validate 9";

  const std::string sequential = RATEBOUND_SOURCE_DIR
      "/models/lamp/lamp.sm --const replace=3 --param 'fail=uniform(0,1)' --prop 'S>=0.756 [ !dark ]' "
      "--require 0.95";

  const std::string scheduled = RATEBOUND_SOURCE_DIR
      "/models/asset/asset.sm --every inspect=gap --param 'gap=uniform(0.5,1)' --profile 'wear=1+time/9' "
      "--prop 'P<=0.1 [ F<=T worn=4 ]' --find T=0:30 -n 40";

  // Variants of every kind: another model, another state space, and other rates on one state space.
  [[nodiscard]] std::string variants() const {
    const std::string queue =
        "ctmc const int K; const double load; const double serve = 2; module m x : [0..K];\n"
        "[] x<K -> load : (x'=x+1); [] x>0 -> ";
    return write("one.sm", queue + "serve : (x'=x-1); endmodule") + " --against " +
           write("many.sm", queue + "x*serve : (x'=x-1); endmodule") +
           " --prop 'P=? [ F<=T x=K ]' --vary 20% --const K=2:3,load=1:2,T=0:2:4";
  }

  // Runs a shell command in the workspace, with its messages going to the file "log".
  [[nodiscard]] pid_t start(const std::string& command) const {
    const std::string line = fmt::format("cd '{}' && {} >output 2>log", path(""), command);
    const pid_t child = fork();
    if (child == 0) _exit(execl("/bin/sh", "sh", "-c", line.c_str(), nullptr));
    REQUIRE(child > 0);  // Given -1, kill() would signal every process of the user.
    return child;
  }
  static int status_of(pid_t child) {
    int status = 0;
    waitpid(child, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }
  static std::string program(const std::string& arguments) {
    return "exec '" RATEBOUND_PROGRAM "' " + arguments;
  }

  void succeed(const std::string& command) const {
    const int status = status_of(start(command));
    INFO(command, "\n", read("log"));
    REQUIRE(status == 0);
  }
  void refuse(const std::string& command, const std::string& part, int expected = 2) const {
    const int status = status_of(start(command));
    INFO(command, "\n", read("log"));
    CHECK(status == expected);
    CHECK(read("log").find(part) != std::string::npos);
  }
  void expect_same(const std::string& folder) const {
    for (const char* name : {"/solutions.csv", "/regions.csv"})
      CHECK((read(folder + name) == read(std::string("plain") + name)));
  }
};

TEST_CASE_FIXTURE(Cluster, "ShardsMergeIntoThePlainRun") {
  for (const std::string options :
       {" -n 20", " -n 20 --shape polytope", " -n 20 --no-split --precision 0.2"}) {
    succeed(program("run " + tree + options + " --out plain"));
    std::filesystem::remove_all(path("merged"));
    for (const int count : {1, 3, 23}) {
      std::string parts;
      for (int i = 0; i < count; ++i) {
        succeed(
            program(fmt::format("solve {}{} --shard {}/{} --out part{}.csv", tree, options, i, count, i)));
        parts = fmt::format(" part{}.csv{}", i, parts);
      }
      succeed(program("region --out merged" + parts +
                      (options.ends_with("polytope") ? " --shape polytope" : "")));
      CHECK((read("merged/regions.csv") == read("plain/regions.csv")));
      CHECK((read(count == 1 ? "part0.csv" : "merged/solutions.csv") == read("plain/solutions.csv")));
    }
  }
}

TEST_CASE_FIXTURE(Cluster, "ErrorsAndThePilotTravelWithTheTable") {
  const std::string model = write("parts.sm",
                                  "ctmc const double a; module m x : bool; y : bool; [] !x -> a : (x'=true); "
                                  "[] !y -> 1 : (y'=true); endmodule");
  const std::string measures = " --prop 'P=? [ F<=1 y ]' --prop 'P=? [ F<=9 x ]' ";
  std::string draws = "a\n";
  for (int i = 1; i <= 17; ++i) draws += fmt::format("{}\n", 1 + i * i * i % 23);
  for (const std::string& rates :
       {std::string("-n 17 --param 'a=uniform(1,9)'"), "--samples " + write("draws.csv", draws)}) {
    const std::string job = fmt::format("{}{}{}", model, measures, rates);
    succeed(program(fmt::format("run {} --out plain", job)));
    CHECK(read("plain/solutions.csv").find("# pilot:") != std::string::npos);
    for (int i = 0; i < 4; ++i)
      succeed(program(fmt::format("solve {0} --shard {1}/4 --out p{1}.csv", job, i)));
    succeed(program("region p3.csv p2.csv p1.csv p0.csv --out merged"));
    expect_same("merged");
    succeed(program("region plain/solutions.csv --out again"));
    CHECK((read("again/regions.csv") == read("plain/regions.csv")));
  }
  std::string renamed = read("plain/solutions.csv");
  renamed.insert(renamed.find("P=? [ F<=1"), "new ");
  succeed(program("region " + write("renamed.csv", renamed) + " --out renamed"));
  const auto rows_of = [&](const char* name) { return read(name).substr(read(name).find('\n')); };
  CHECK(rows_of("renamed/regions.csv") == rows_of("plain/regions.csv"));
  std::string damaged = read("plain/solutions.csv");
  damaged.insert(damaged.find('/', damaged.find("# errors:")) + 1, "x");
  refuse(program("region " + write("damaged.csv", damaged)), "'# errors:' is damaged");
}

TEST_CASE_FIXTURE(Cluster, "VariantsAreShardedAndResumed") {
  const std::string job = variants();
  succeed(program("run " + job + " -n 40 --out plain"));
  for (int i = 0; i < 3; ++i)
    succeed(program(fmt::format("solve {0} -n 40 --shard {1}/3 --out p{1}.csv", job, i)));
  succeed(program("region p0.csv p1.csv p2.csv --out merged"));
  expect_same("merged");
  succeed(program("run " + job + " -n 16 --resume --out resumed"));
  succeed(program("run " + job + " -n 40 --resume --out resumed"));
  CHECK(read("log").find("resuming") != std::string::npos);
  expect_same("resumed");
}

TEST_CASE_FIXTURE(Cluster, "AMissingRepeatedUnfinishedOrForeignShardIsNamed") {
  for (int i = 0; i < 3; ++i)
    succeed(program(fmt::format("solve {} -n 30 --shard {}/3 --out p{}.csv", tree, i, i)));
  succeed(program("solve " + tree + " -n 30 --seed 2 --shard 1/3 --out other.csv"));
  write("cut.csv", read("p1.csv").substr(0, read("p1.csv").size() - 4));
  refuse(program("region p0.csv p2.csv"), "shard 1/3");
  refuse(program("region p0.csv p1.csv p2.csv p1.csv"), "shard 1/3 is repeated");
  refuse(program("region other.csv p0.csv p2.csv"), "other.csv is foreign");
  refuse(program("region p0.csv cut.csv p2.csv"), "cut.csv: shard 1/3 is unfinished");
}

TEST_CASE_FIXTURE(Cluster, "AJobKilledAgainAndAgainEndsWithTheSameBytes") {
  std::mt19937 random(8);
  for (const std::string& job : {tree + " -n 4000", refined}) {
    succeed(program("run " + job + " --out plain"));
    std::filesystem::remove_all(path("killed"));
    int kills = 0;
    for (double patience = 10;; patience *= 1.2, ++kills) {
      const pid_t child = start(program("run " + job + " --out killed --resume"));
      std::this_thread::sleep_for(
          std::chrono::microseconds(random() % static_cast<unsigned>(1000 * patience)));
      kill(child, random() % 2 == 0 ? SIGKILL : SIGTERM);
      const int status = status_of(child);
      if (status == 0) break;
      REQUIRE(status == -1);
    }
    CHECK(kills > 0);
    expect_same("killed");
  }
}

TEST_CASE_FIXTURE(Cluster, "ResumeRepairsExtendsAndRefusesOtherInputs") {
  const std::string job = "run " + tree + " --out job --resume ";
  succeed(program("run " + tree + " -n 200 --out plain"));
  refuse("ulimit -f 30; " + program(job + "-n 100"), "--resume goes on", 1);  // Like a full disk.
  refuse(program(job + "-n 100"), "torn record", 0);
  refuse(program(job + "-n 200"), "resuming with 13 finished batches", 0);
  expect_same("job");
  std::string damaged = read("job/checkpoint.bin");
  damaged[damaged.size() / 2] ^= 1;
  write("job/checkpoint.bin", damaged);
  refuse(program(job + "-n 200"), "torn record", 0);
  refuse(program(job + "--seed 2"), "other inputs");
  const LockedFile other_job(path("job/checkpoint.bin"), {});
  refuse(program(job), "another job is writing here");
  expect_same("job");
}

// AddressSanitizer reserves terabytes of address space.
#ifndef __SANITIZE_ADDRESS__
TEST_CASE_FIXTURE(Cluster, "ImportanceResumes") {
  const std::string job = "importance " + tree + " --time 2 --out ";
  succeed(program(job + "plain -n 64"));
  succeed(program(job + "job -n 24"));
  succeed(program(job + "job -n 64 --resume"));
  CHECK(read("log").find("resuming with 3 finished batches") != std::string::npos);
  CHECK(read("job/importance.csv") == read("plain/importance.csv"));
  refuse(program(job + "job --resume --seed 2"), "other inputs");
}

TEST_CASE_FIXTURE(Cluster, "AJobGoesOnWithTheThreadsThatItCanStart") {
  const std::string job = "run " + tree + " -n 400 --out ";
  succeed(program(job + "plain"));
  succeed("ulimit -v 1000000; " + program(job + "few --threads 32"));
  expect_same("few");
}
#endif

#ifdef RATEBOUND_MPI_PROGRAM
std::string on_ranks(int count, const std::string& arguments, const char* program = RATEBOUND_MPI_PROGRAM) {
  return fmt::format(
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 ASAN_OPTIONS=detect_leaks=0 exec "
      "'" RATEBOUND_MPIEXEC
      "' --oversubscribe --timeout 300 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n "
      "{} '{}' {}",
      count, program, arguments);
}

TEST_CASE_FIXTURE(Cluster, "RanksNeedNoBufferedSends") {
  const std::string job = "run " + tree + " -n 2000 --validate 100 --threads 3 --out ";
  succeed(program(job + "plain"));
  succeed(on_ranks(3, job + "ranks", RATEBOUND_UNBUFFERED_PROGRAM));
  expect_same("ranks");
}

// Whichever rank gets the one sample with a rate of 0 has a notice.
TEST_CASE_FIXTURE(Cluster, "NoticesOfAllRanksArriveOnce") {
  std::string draws = "pump,power,valve\n";
  for (int i = 0; i < 4000; ++i) draws += i == 3900 ? "0,1,1\n" : "1,1,1\n";
  const std::string job = "run " + tree + " --threads 1 --out job --samples " + write("draws.csv", draws);
  succeed(program(job));
  const std::string notices = read("log");
  REQUIRE(notices.find("a rate is 0") != std::string::npos);
  succeed(on_ranks(4, job));
  CHECK(read("log").find(notices) != std::string::npos);
  CHECK(read("log").find("a rate is 0") == read("log").rfind("a rate is 0"));
  CHECK(read("job/result.json").find("a rate is 0") != std::string::npos);
}

TEST_CASE_FIXTURE(Cluster, "RanksFindTheSameSensitivity") {
  succeed(program("sensitivity " + tree + " --out plain.csv"));
  succeed(on_ranks(3, "sensitivity " + tree + " --out ranks.csv"));
  CHECK(read("ranks.csv") == read("plain.csv"));
}

TEST_CASE_FIXTURE(Cluster, "RanksFindTheSameImportanceAndCutSets") {
  succeed(program("importance " + tree + " --time 2 -n 200 --out plain"));
  succeed(on_ranks(3, "importance " + tree + " --time 2 -n 200 --out ranks"));
  CHECK(read("ranks/importance.csv") == read("plain/importance.csv"));
  succeed(program("cutsets " + tree + " --time 2 -n 200 --out plain-sets"));
  succeed(on_ranks(3, "cutsets " + tree + " --time 2 -n 200 --out ranks-sets"));
  CHECK(read("ranks-sets/cutsets.csv") == read("plain-sets/cutsets.csv"));
}

TEST_CASE_FIXTURE(Cluster, "RanksRefuseToShareAPipe") {
  REQUIRE(mkfifo(path("pipe.sm").c_str(), 0600) == 0);
  refuse(on_ranks(2, "run pipe.sm"), "pipe.sm: is a pipe");
}

TEST_CASE_FIXTURE(Cluster, "RanksWriteWhatOneProcessWould") {
  for (const std::string& job :
       {tree + " -n 2000 --validate 100", refined, variants(), sequential, scheduled}) {
    succeed(program("run " + job + " --out plain"));
    for (const int count : {1, 3}) {
      succeed(on_ranks(count, "run " + job + " --out ranks"));
      expect_same("ranks");
    }
  }
  const std::string decay = write("decay.ant", "X => ; k*X\nX = 9; k = 1\n") + " --vary 30% ";
  for (const std::string& job : {"run " + decay + "--prop 'P=? [ F<=2 X=0 ]' --simulate 300",
                                 "forecast " + decay + "--show X --times 0:1:5"}) {
    succeed(program(job + " --out plain"));
    succeed(on_ranks(3, job + " --out ranks"));
    expect_same("ranks");
  }
  std::string draws = "pump,power,valve\n";
  for (int i = 0; i < 400; ++i) draws += i == 333 ? "-1,1,1\n" : "1,1,1\n";
  refuse(on_ranks(3, "run " + tree + " --samples " + write("draws.csv", draws)), "in sample 333");
  refuse(on_ranks(3, "run missing.sm"), "missing.sm");
}
#endif

}  // namespace
}  // namespace ratebound
