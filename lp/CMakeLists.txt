ratebound_library(
  box_region.cpp calibrated_box.cpp critical_set.cpp directions.cpp face_solver.cpp facet_enclosure.cpp
  facet_program.cpp grid.cpp linear_program.cpp order_statistic.cpp polytope_region.cpp refinement_candidates.cpp
  resolution.cpp solution_table.cpp
  USES ratebound::glpk)
