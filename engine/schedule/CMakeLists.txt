ratebound_library(
  collocation.cpp constant_stretch.cpp for_ever.cpp instants.cpp passage.cpp periods.cpp phases.cpp pieces.cpp
  polynomial.cpp power_series.cpp radau.cpp renewal.cpp repetition.cpp scheduled_chain.cpp scheduled_pass.cpp
  series_bounds.cpp series_terms.cpp stiff_steps.cpp taylor.cpp timeline.cpp walk.cpp
  USES ratebound::engine_explore ratebound::engine_longrun ratebound::engine_transient $<BUILD_INTERFACE:Boost::headers>
  Eigen3::Eigen)
