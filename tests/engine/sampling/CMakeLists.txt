ratebound_test(sampling SOURCES sampling_test.cpp LIBRARIES ratebound::engine)
