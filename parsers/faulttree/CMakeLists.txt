ratebound_library(
  element_reader.cpp galileo_parser.cpp statements.cpp storm_json.cpp tree_builder.cpp
  USES ratebound::engine_faulttree ratebound::parsers_text)
