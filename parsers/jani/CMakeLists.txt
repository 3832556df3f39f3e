ratebound_library(
  automaton_reader.cpp expression_reader.cpp jani_parser.cpp property_reader.cpp
  USES ratebound::parsers_text)
