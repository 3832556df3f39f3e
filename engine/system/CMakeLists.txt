ratebound_library(
  cgroup.cpp memory.cpp option.cpp summary.cpp)
