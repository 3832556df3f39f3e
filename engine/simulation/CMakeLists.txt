ratebound_library(
  channels.cpp lane_compiler.cpp moves.cpp observer.cpp path.cpp path_lanes.cpp path_queries.cpp simulation_backend.cpp
  simulator.cpp slots.cpp
  USES ratebound::bounds ratebound::engine_partial ratebound::engine_sampling)
