ratebound_library(
  cells.cpp conservation.cpp drift.cpp enclosure.cpp envelope.cpp escape.cpp following_backend.cpp growing_chain.cpp
  joint_moves.cpp moment_backend.cpp moment_equations.cpp narrowing.cpp outlook.cpp partial_backend.cpp
  potential_program.cpp returns.cpp returns_backend.cpp reward_growth.cpp state_box.cpp unread_variables.cpp
  USES ratebound::engine_csl ratebound::lp)
