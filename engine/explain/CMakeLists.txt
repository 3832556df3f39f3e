ratebound_library(
  walkthrough.cpp
  USES ratebound::engine_csl ratebound::engine_transient)
