ratebound_library(
  formula_parser.cpp path_formula.cpp property_file.cpp shown_values.cpp
  USES ratebound::engine_study ratebound::parsers_text)
