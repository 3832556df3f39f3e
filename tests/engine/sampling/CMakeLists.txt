ratebound_test(sampling SOURCES dependence_test.cpp sampling_test.cpp LIBRARIES ratebound::engine_sampling)
