add_subdirectory(oracle)
add_subdirectory(sampling)
add_subdirectory(schedule)
add_subdirectory(study)

set(libraries LIBRARIES ratebound::ratebound hwy::hwy)
ratebound_test(explore SOURCES explore/explorer_test.cpp ${libraries})
ratebound_test(numerics ${libraries} Eigen3::Eigen SOURCES
  kernels/elimination_kernel_test.cpp
  kernels/kernels_test.cpp
  kernels/rounding_test.cpp
  kernels/shifted_systems_test.cpp
  longrun/linear_solvers_test.cpp
  longrun/multilevel_test.cpp
  transient/backward_test.cpp
  transient/likely_part_test.cpp
  transient/momentum_test.cpp
  transient/plain_test.cpp
  transient/poisson_test.cpp
  transient/stepping_test.cpp)
ratebound_test(csl ${libraries} Boost::headers SOURCES
  csl/arithmetic_test.cpp
  csl/closed_forms_test.cpp
  csl/co_safe_test.cpp
  csl/following_test.cpp
  csl/initial_test.cpp
  csl/limits_test.cpp
  csl/moments_test.cpp
  csl/partial_arithmetic_test.cpp
  csl/returns_test.cpp
  csl/reward_growth_test.cpp
  csl/unread_variables_test.cpp
  csl/state_vectors_test.cpp
  checking/lanes_or_alone_test.cpp)
ratebound_test(inference SOURCES inference/likelihood_test.cpp inference/posterior_test.cpp ${libraries} Eigen3::Eigen)
ratebound_test(simulation SOURCES simulation/simulation_test.cpp ${libraries})
ratebound_test(faulttree ${libraries} SOURCES
  faulttree/cut_sets_test.cpp
  faulttree/event_trees_test.cpp
  faulttree/fault_tree_test.cpp
  faulttree/large_trees_test.cpp
  faulttree/open_psa_test.cpp
  faulttree/random_trees_test.cpp
  faulttree/repair_test.cpp
  faulttree/tested_events_test.cpp)

add_test(NAME layers COMMAND ${PROJECT_SOURCE_DIR}/tests/check_layers.sh ${PROJECT_SOURCE_DIR})
