ratebound_library(bounds WARM
  binomial_bounds.cpp
  containment_bound.cpp
)
target_link_libraries(ratebound_bounds PRIVATE $<BUILD_INTERFACE:Boost::headers> fmt::fmt)
