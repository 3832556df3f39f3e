ratebound_library(
  chain.cpp command_generator.cpp command_rewards.cpp enabled_moves.cpp explorer.cpp initial_states.cpp
  lumping.cpp module_order.cpp packed_expression.cpp projection.cpp signatures.cpp state_function.cpp
  state_layout.cpp value_table.cpp vanishing_states.cpp
  USES ratebound::engine_kernels ratebound::engine_model)
