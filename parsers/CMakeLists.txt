ratebound_library(parsers
  suggestion.cpp
)
add_subdirectory(tables)
target_link_libraries(ratebound_parsers PUBLIC ratebound::engine PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
