find_package(pugixml CONFIG REQUIRED)

ratebound_test(tools
  SOURCES command_line_test.cpp figures_test.cpp result_files_test.cpp
  LIBRARIES ratebound::cli nlohmann_json::nlohmann_json pugixml::pugixml)
