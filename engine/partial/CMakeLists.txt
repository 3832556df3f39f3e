ratebound_library(
  enclosure.cpp escape.cpp following_backend.cpp growing_chain.cpp narrowing.cpp outlook.cpp partial_backend.cpp
  reward_growth.cpp state_box.cpp
  USES ratebound::engine_csl ratebound::lp)
