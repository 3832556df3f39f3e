// Threads, memory and cgroups, and how ranks share them.
#include <doctest/doctest.h>
#include <pthread.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <latch>
#include <thread>

#include "engine/study/study.h"
#include "engine/system/memory.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"
#include "tests/workspace.h"
#include "tools/cluster/node_share.h"

namespace ratebound {
namespace {

std::vector<double> sizes_of(const std::vector<ResourcePool>& pools) {
  std::vector<double> sizes(pools.size());
  std::ranges::transform(pools, sizes.begin(), &ResourcePool::size);
  return sizes;
}

TEST_CASE_FIXTURE(Workspace, "OldCgroupsAreFoundWhateverTheOrderOfTheirControllers") {
  write("fs/cpuset/job/cpu.max", "1 1");
  write("fs/cpu,cpuacct/job/cpu.cfs_quota_us", "250000\n");
  write("fs/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
  write("fs/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  write("fs/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  write("fs/memory/job/memory.limit_in_bytes", "4096\n");
  for (const std::string listed : {"cpuacct,cpu", "cpu,cpuacct"}) {
    const CgroupFiles files{write("cgroup", "4:cpuset:/job\n3:" + listed + ":/job/task\n2:memory:/job\n"),
                            path("fs")};
    CHECK(sizes_of(cgroup_cpu_quotas(files)) == std::vector{2.5});
    CHECK(sizes_of(cgroup_memory_limits(files)) == std::vector{4096.});
  }
}

TEST_CASE_FIXTURE(Workspace, "AUnifiedCgroupIsBoundByItsAncestors") {
  write("fs/job/task/memory.max", "max\n");
  write("fs/job/task/cpu.max", "50000 100000\n");
  write("fs/job/memory.max", "8192\n");
  write("fs/job/cpu.max", "300000 100000\n");
  const CgroupFiles files{write("cgroup", "0::/job/task\n"), path("fs")};
  const std::vector<ResourcePool> quotas = cgroup_cpu_quotas(files);
  REQUIRE(sizes_of(quotas) == std::vector{0.5, 3.});
  CHECK(quotas[0].name != quotas[1].name);
  CHECK(sizes_of(cgroup_memory_limits(files)) == std::vector{8192.});
}

TEST_CASE("RanksDivideOnlyWhatTheyHaveInCommon") {
  const auto rank_on = [](int first, int last) {
    ProcessResources own{.memory = {{"machine", 1200}}};
    for (int cpu = first; cpu <= last; ++cpu) own.cpus.push_back({std::to_string(cpu), 1});
    return own;
  };
  const auto share_of_first = [](const std::vector<ProcessResources>& ranks) {
    std::vector<std::string> names;
    for (const ProcessResources& rank : ranks)
      std::ranges::copy(rank.pool_names(), std::back_inserter(names));
    const NodeShare share = share_of_node(ranks[0], names);
    return std::vector{share.threads, share.memory};
  };
  using Share = std::vector<std::size_t>;
  CHECK(share_of_first({rank_on(0, 5), rank_on(0, 5), rank_on(0, 5)}) == Share{2, 400});
  CHECK(share_of_first({rank_on(0, 3), rank_on(4, 7)}) == Share{4, 600});
  CHECK(share_of_first({rank_on(0, 3), rank_on(0, 3), rank_on(4, 7)}) == Share{2, 400});
  CHECK(share_of_first({rank_on(0, 0), rank_on(0, 0), rank_on(0, 0)}) == Share{1, 400});
  ProcessResources limited = rank_on(0, 63);
  limited.quotas = {{"job", 6}};
  limited.memory.push_back({"job", 500});
  CHECK(share_of_first({limited, limited}) == Share{3, 250});
  CHECK(share_of_first({limited, rank_on(0, 63)}) == Share{6, 500});
}

// Ends only if that many threads are in the loop together.
void meet(int threads) {
  std::latch all(threads);
  tbb::parallel_for(
      0, threads, [&](int /*index*/) { all.arrive_and_wait(); }, tbb::simple_partitioner());
}

TEST_CASE("AllThreadsJoinALoopEvenAfterTheySlept") {
  with_threads(5, [] {
    CHECK(tbb::this_task_arena::max_concurrency() == 5);
    meet(5);
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    meet(5);
  });
}

TEST_CASE("WorkGoesOnIfNoThreadCanBeStarted") {
  pthread_attr_t usual, impossible;
  pthread_getattr_default_np(&usual);
  pthread_attr_init(&impossible);
  pthread_attr_setstacksize(&impossible, std::size_t{1} << 57U);  // Beyond any address space.
  pthread_setattr_default_np(&impossible);
  std::atomic<int> sum = 0;
  with_threads(8, [&] {
    CHECK(tbb::this_task_arena::max_concurrency() == 1);
    tbb::parallel_for(1, 101, [&](int i) { sum += i; });
  });
  pthread_setattr_default_np(&usual);
  pthread_attr_destroy(&usual);
  pthread_attr_destroy(&impossible);
  CHECK(sum == 5050);
}

// Claims a million states, and counts how many batches are in it at once.
class CountingSolver : public Solver {
 public:
  explicit CountingSolver(std::atomic<int>& crowded) : crowded_(crowded) {}
  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    if (++inside_ > 2) ++crowded_;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    --inside_;
    return {std::vector(batch.size(), SolutionVector(2))};
  }
  [[nodiscard]] std::size_t states() const override { return 1'000'000; }
  [[nodiscard]] bool uses_lanes() const override { return true; }

 private:
  std::atomic<int>& crowded_;
  mutable std::atomic<int> inside_ = 0;
};

TEST_CASE("AWorkerKeepsToItsShareOfTheMemory") {
  const Problem problem = load_problem({.model = RATEBOUND_SOURCE_DIR "/models/lamp/lamp.sm"}).problem;
  const SamplingPlan plan{.distributions =
                              read_distribution_table(RATEBOUND_SOURCE_DIR "/models/lamp/parameters.csv")};
  const SampleSource source(problem, plan);
  std::atomic<int> crowded = 0;
  const BatchSolver solver(problem, source,
                           [&](Stage /*stage*/) { return std::make_unique<CountingSolver>(crowded); });
  BatchGate gate(solver);
  with_threads(6, [&] {
    set_memory_share(1'300'000'000);
    CHECK(concurrent_batches(solver, Stage::kExact) == 2);
    tbb::parallel_for(0, 24, [&](int /*index*/) { static_cast<void>(gate.solve({.samples = {0, 1}})); });
    set_memory_share(200'000'000);
    CHECK_THROWS_WITH_AS((void)gate.solve({.samples = {0}}), doctest::Contains("one rank's share"),
                         LimitError);
  });
  set_memory_share(SIZE_MAX);
  CHECK(crowded == 0);
}

}  // namespace
}  // namespace ratebound
