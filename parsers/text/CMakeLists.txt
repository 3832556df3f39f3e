ratebound_library(
  expression_parser.cpp function_parser.cpp input.cpp json_tree.cpp overrides.cpp scope.cpp suggestion.cpp text_file.cpp tokens.cpp
  USES ratebound::engine_model $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> ICU::uc ICU::i18n)
