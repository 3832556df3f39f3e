ratebound_library(engine
  model/errors.cpp
  model/evaluation.cpp
  model/expression.cpp
  model/expression_text.cpp
  model/horizon.cpp
  model/model.cpp
  model/problem.cpp
  model/range.cpp
  model/typing.cpp
)
add_subdirectory(sampling)
add_subdirectory(study)
target_link_libraries(ratebound_engine PRIVATE Boost::headers Eigen3::Eigen fmt::fmt hwy::hwy TBB::tbb)
