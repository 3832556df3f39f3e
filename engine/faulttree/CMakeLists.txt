ratebound_library(
  chain_parts.cpp circuit.cpp common_cause_rates.cpp cut_sets.cpp decision_diagram.cpp decomposition.cpp diagram_builder.cpp
  influence.cpp likeliest_sets.cpp links.cpp order_race.cpp proof_tests.cpp repair_semantics.cpp semantics.cpp sifting.cpp symmetry.cpp test_transitions.cpp transitions.cpp
  tree_generator.cpp tree_schedule.cpp untying.cpp
  USES ratebound::engine_explore)
