# The report's page is compiled in, so that the program is one file.
foreach(name report.html report.css charts.js report.js)
  file(READ ${name} page_${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${name})
endforeach()
configure_file(page_text.cpp.in page_text.cpp @ONLY)

ratebound_library(
  html_report.cpp page_data.cpp ${CMAKE_CURRENT_BINARY_DIR}/page_text.cpp
  USES ratebound::tools_report_figures $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
