ratebound_library(
  absorption.cpp aggregation.cpp bicgstab.cpp block.cpp elimination.cpp flow_certificate.cpp gauss_seidel.cpp
  levels.cpp limit_distribution.cpp long_run.cpp multilevel.cpp multilevel_search.cpp omega_search.cpp
  over_relaxation.cpp refinement.cpp return_times.cpp stationary_iteration.cpp
  USES ratebound::engine_kernels Eigen3::Eigen)
