ratebound_library(
  lanes_or_alone.cpp
  USES ratebound::engine_model ratebound::engine_sampling)
