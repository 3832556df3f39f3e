ratebound_library(parsers
  constant_binding.cpp
  constant_values.cpp
  csl/formula_parser.cpp
  csl/property_file.cpp
  prism/composition.cpp
  prism/expression_parser.cpp
  prism/model_syntax.cpp
  prism/prism_parser.cpp
  prism/scope.cpp
  prism/tokens.cpp
  problem_loader.cpp
  suggestion.cpp
)
add_subdirectory(tables)
target_link_libraries(ratebound_parsers PUBLIC ratebound::engine PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
