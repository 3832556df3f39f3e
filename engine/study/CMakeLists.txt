ratebound_library(
  answers.cpp batch.cpp batch_runner.cpp calibration.cpp clustering.cpp cut_set_study.cpp guarantee.cpp
  importance_study.cpp safety_integrity.cpp
  measure_domain.cpp path_distributions.cpp sample_source.cpp schedule_marks.cpp sensitivity.cpp sobol.cpp solved_samples.cpp study.cpp
  threads.cpp
  USES ratebound::engine_sampling ratebound::bounds ratebound::engine_solver TBB::tbb)
