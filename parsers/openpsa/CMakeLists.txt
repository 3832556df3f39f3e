ratebound_library(
  common_causes.cpp definitions.cpp deviates.cpp event_trees.cpp gate_reader.cpp open_psa_parser.cpp
  operators.cpp units.cpp value_reader.cpp
  xml_tree.cpp
  USES ratebound::parsers_faulttree ratebound::parsers_tables pugixml::pugixml)
