ratebound_library(
  conditions_as_gates.cpp course.cpp course_queries.cpp cut_set_solver.cpp diagram_values.cpp event_laws.cpp failure_time.cpp
  importance.cpp lifetime.cpp mean_time.cpp peak.cpp tested_event.cpp time_integral.cpp tree_backend.cpp tree_values.cpp
  unavailability.cpp
  USES ratebound::engine_csl $<BUILD_INTERFACE:Boost::headers>)
