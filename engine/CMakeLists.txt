ratebound_library(engine
  model/errors.cpp
)
add_subdirectory(sampling)
add_subdirectory(study)
target_link_libraries(ratebound_engine PRIVATE Boost::headers Eigen3::Eigen fmt::fmt hwy::hwy TBB::tbb)
