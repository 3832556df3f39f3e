ratebound_test(lp
  SOURCES box_region_test.cpp linear_program_test.cpp order_statistic_test.cpp polytope_region_test.cpp
          resolution_test.cpp
  LIBRARIES ratebound::lp)
