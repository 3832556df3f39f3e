ratebound_library(
  ascent.cpp fit.cpp fitted_courses.cpp modes.cpp posterior.cpp posterior_block.cpp proposal.cpp rejection.cpp
  USES ratebound::engine_likelihood ratebound::engine_study Eigen3::Eigen)
