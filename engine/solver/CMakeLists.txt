ratebound_library(
  chain_size.cpp history_backend.cpp limit_backend.cpp limit_search.cpp solver.cpp split_backend.cpp variants_backend.cpp
  USES ratebound::engine_lifetime ratebound::engine_likelihood ratebound::engine_partial ratebound::engine_simulation)
