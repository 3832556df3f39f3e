target_sources(ratebound_engine PRIVATE
  distribution.cpp
  sampler.cpp
)
