// Running batches on this process's threads.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "engine/study/batch.h"

namespace ratebound {

inline constexpr std::size_t kMaxThreads = 4096;

// Runs `work`, and all parallel loops inside it, on this many threads; 0 means the CPUs that the process
// may use. Throws InputError above kMaxThreads.
void with_threads(std::size_t threads, const std::function<void()>& work);

// The default BatchExecutor. After a failure it starts no further batch.
void execute_on_threads(const Workload& workload, const BatchSolver& solver, const BatchSink& sink);

}  // namespace ratebound
