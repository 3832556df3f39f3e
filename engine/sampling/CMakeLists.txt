ratebound_library(
  dependence.cpp distribution.cpp sampler.cpp
  USES ratebound::bounds ratebound::engine_model)
