ratebound_test(oracle
  SOURCES dense_chain.cpp hard_cases_test.cpp large_chains_test.cpp random_chains_test.cpp random_formulas_test.cpp
          random_model.cpp reductions_test.cpp
  LIBRARIES ratebound::ratebound Eigen3::Eigen fmt::fmt hwy::hwy)
