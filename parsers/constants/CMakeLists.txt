ratebound_library(
  constant_binding.cpp constant_values.cpp curves.cpp variants.cpp varied_constants.cpp
  USES ratebound::parsers_text)
