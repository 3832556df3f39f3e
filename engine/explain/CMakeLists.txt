ratebound_library(
  first_instant.cpp walkthrough.cpp
  USES ratebound::engine_csl ratebound::engine_transient)
