ratebound_library(
  binomial_bounds.cpp containment_bound.cpp mean_bounds.cpp special_functions.cpp
  USES $<BUILD_INTERFACE:Boost::headers>)
