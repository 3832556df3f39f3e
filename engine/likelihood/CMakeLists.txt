ratebound_library(
  dense_pass.cpp gauges.cpp itinerary.cpp likelihood.cpp observed_chain.cpp observed_parts.cpp restart.cpp sparse_pass.cpp
  USES ratebound::bounds ratebound::engine_csl ratebound::engine_faulttree TBB::tbb)
