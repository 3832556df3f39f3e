ratebound_library(
  absorption.cpp aggregation.cpp bicgstab.cpp block.cpp elimination.cpp flow_certificate.cpp gauss_seidel.cpp
  limit_distribution.cpp long_run.cpp omega_search.cpp stationary_iteration.cpp
  USES ratebound::engine_kernels Eigen3::Eigen)
