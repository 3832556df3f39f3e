ratebound_library(
  composition.cpp model_syntax.cpp prism_parser.cpp renaming_limit.cpp
  USES ratebound::parsers_text)
