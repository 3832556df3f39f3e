ratebound_library(
  element_reader.cpp galileo_parser.cpp statements.cpp storm_json.cpp tree_builder.cpp
  usual_measures.cpp
  USES ratebound::engine_faulttree ratebound::parsers_text)
