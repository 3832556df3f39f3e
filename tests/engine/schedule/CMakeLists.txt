ratebound_test(schedule
  SOURCES random_schedules_test.cpp schedules_test.cpp
  LIBRARIES ratebound::ratebound Boost::headers Eigen3::Eigen hwy::hwy)
