ratebound_library(parsers WARM
  text/expression_parser.cpp
  text/line_reader.cpp
  text/overrides.cpp
  text/scope.cpp
  text/suggestion.cpp
  text/text_file.cpp
  text/tokens.cpp
  text/utf8.cpp
)
ratebound_add_sources(ratebound_parsers COLD
  constants/constant_binding.cpp
  constants/constant_values.cpp
  constants/curves.cpp
  constants/variants.cpp
  csl/formula_parser.cpp
  csl/path_formula.cpp
  csl/property_file.cpp
  faulttree/element_reader.cpp
  faulttree/galileo_parser.cpp
  faulttree/statements.cpp
  initial_weights.cpp
  jani/automaton_reader.cpp
  jani/expression_reader.cpp
  jani/jani_parser.cpp
  jani/json_tree.cpp
  jani/property_reader.cpp
  model_format.cpp
  prism/composition.cpp
  prism/model_syntax.cpp
  prism/prism_parser.cpp
  prism/renaming_limit.cpp
  problem_loader.cpp
)
add_subdirectory(tables)
target_link_libraries(ratebound_parsers PUBLIC ratebound::engine PRIVATE fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
