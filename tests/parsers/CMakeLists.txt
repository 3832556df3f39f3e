add_subdirectory(tables)

ratebound_test(loader SOURCES problem_loader_test.cpp LIBRARIES ratebound::ratebound hwy::hwy)
ratebound_test(prism SOURCES prism/prism_test.cpp LIBRARIES ratebound::ratebound hwy::hwy)
ratebound_test(jani SOURCES jani/jani_test.cpp LIBRARIES ratebound::ratebound hwy::hwy)
ratebound_test(constants SOURCES constants/variants_test.cpp LIBRARIES ratebound::ratebound hwy::hwy)
ratebound_test(reactions SOURCES reactions/networks_test.cpp LIBRARIES ratebound::ratebound hwy::hwy)
