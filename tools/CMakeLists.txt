find_package(CLI11 CONFIG REQUIRED)

ratebound_library(report
  report/axis.cpp
  report/band_figure.cpp
  report/box_figure.cpp
  report/checksum.cpp
  report/csv_files.cpp
  report/figure_parts.cpp
  report/figures.cpp
  report/front_figure.cpp
  report/json_documents.cpp
  report/plain_words.cpp
  report/plot.cpp
  report/result_folder.cpp
  report/staged_file.cpp
  report/svg.cpp
  report/text_summaries.cpp
)
target_link_libraries(ratebound_report
  PUBLIC ratebound::parsers
  PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json)

ratebound_library(cli
  cli/arguments.cpp
  cli/command_line.cpp
  cli/commands.cpp
  cli/console.cpp
  cli/job_inputs.cpp
  cli/option_values.cpp
)
target_link_libraries(ratebound_cli PUBLIC ratebound::report PRIVATE CLI11::CLI11 fmt::fmt)
target_compile_definitions(ratebound_cli PRIVATE RATEBOUND_VERSION="${PROJECT_VERSION}")

# These two cost far more to optimise than to run.
set_source_files_properties(cli/arguments.cpp report/json_documents.cpp PROPERTIES COMPILE_OPTIONS -O1)

add_executable(ratebound cli/main.cpp)
ratebound_configure(ratebound)
target_link_libraries(ratebound PRIVATE ratebound::cli)
set_target_properties(ratebound PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(ratebound-kernel-speed kernel_speed/main.cpp)
ratebound_configure(ratebound-kernel-speed)
target_link_libraries(ratebound-kernel-speed PRIVATE ratebound::engine fmt::fmt)
set_target_properties(ratebound-kernel-speed PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
