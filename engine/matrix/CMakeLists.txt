ratebound_library(
  banded_matrix.cpp elimination_plan.cpp graph.cpp grouped_matrix.cpp lanes.cpp rate_layout.cpp row_memory.cpp
  packed_floats.cpp sparse_pattern.cpp subchain.cpp
  USES ratebound::engine_system Eigen3::Eigen TBB::tbb)
