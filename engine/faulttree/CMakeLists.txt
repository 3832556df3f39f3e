ratebound_library(
  chain_parts.cpp circuit.cpp common_cause_rates.cpp decision_diagram.cpp decomposition.cpp diagram_builder.cpp
  influence.cpp links.cpp order_race.cpp repair_semantics.cpp semantics.cpp sifting.cpp symmetry.cpp transitions.cpp
  tree_generator.cpp untying.cpp
  USES ratebound::engine_explore)
