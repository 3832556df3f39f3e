ratebound_library(
  constant_binding.cpp constant_values.cpp curves.cpp parameter_formulas.cpp variants.cpp varied_constants.cpp
  USES ratebound::parsers_text)
