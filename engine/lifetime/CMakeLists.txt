ratebound_library(
  conditions_as_gates.cpp diagram_values.cpp event_laws.cpp failure_time.cpp importance.cpp lifetime.cpp mean_time.cpp
  tree_backend.cpp tree_values.cpp
  USES ratebound::engine_csl)
