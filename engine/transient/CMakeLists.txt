ratebound_library(
  backward.cpp backward_decay.cpp backward_implicit.cpp backward_squaring.cpp backward_state.cpp
  backward_uniformisation.cpp cost_model.cpp decay.cpp forward.cpp forward_readings.cpp forward_state.cpp gmres.cpp
  implicit.cpp likely_part.cpp momentum.cpp plain.cpp plain_checks.cpp plain_limit.cpp
  poisson.cpp recycling.cpp resolvent.cpp squaring.cpp stepping_decay.cpp stepping_implicit.cpp
  stepping_momentum.cpp stepping_squaring.cpp stepping_uniformisation.cpp subchain_generator.cpp textbook.cpp
  uniformisation.cpp visit_guess.cpp working_set.cpp
  USES ratebound::engine_longrun)
target_link_libraries(ratebound_engine_transient PUBLIC Eigen3::Eigen) # For plain.h.
