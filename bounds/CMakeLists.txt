ratebound_library(bounds
  containment_bound.cpp
)
target_link_libraries(ratebound_bounds PRIVATE $<BUILD_INTERFACE:Boost::headers> fmt::fmt)
