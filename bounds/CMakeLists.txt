ratebound_library(bounds WARM
  binomial_bounds.cpp
  containment_bound.cpp
  special_functions.cpp
)
target_link_libraries(ratebound_bounds PRIVATE $<BUILD_INTERFACE:Boost::headers> fmt::fmt)
