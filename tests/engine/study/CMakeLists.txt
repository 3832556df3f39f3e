ratebound_test(study
  SOURCES answers_test.cpp batch_test.cpp calibration_test.cpp partial_test.cpp sensitivity_test.cpp shapes_test.cpp study_test.cpp true_values_test.cpp
  LIBRARIES ratebound::ratebound hwy::hwy)
