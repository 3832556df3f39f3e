ratebound_test(bounds SOURCES containment_bound_test.cpp upper_bound_test.cpp LIBRARIES ratebound::bounds Boost::headers)
