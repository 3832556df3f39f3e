# The report's page is compiled in, so that the program is one file.
foreach(name report.html report.css charts.js report.js)
  file(READ report/page/${name} page_${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/${name})
endforeach()
configure_file(report/page/page_text.cpp.in page_text.cpp @ONLY)

ratebound_library(tools COLD
  ${CMAKE_CURRENT_BINARY_DIR}/page_text.cpp
  cli/arguments.cpp
  cli/check.cpp
  cli/command_line.cpp
  cli/commands.cpp
  cli/console.cpp
  cli/delivery.cpp
  cli/explain.cpp
  cli/findings.cpp
  cli/given_draws.cpp
  cli/heartbeat.cpp
  cli/input_files.cpp
  cli/job_inputs.cpp
  cli/option_values.cpp
  cli/plan_builder.cpp
  cluster/batch_codec.cpp
  cluster/checkpoint.cpp
  cluster/locked_file.cpp
  cluster/node_share.cpp
  cluster/shards.cpp
  output/destination.cpp
  output/layouts.cpp
  output/released_files.cpp
  output/result_folder.cpp
  report/answer_parts.cpp
  report/answer_text.cpp
  report/axis.cpp
  report/band_figure.cpp
  report/box_figure.cpp
  report/chain_exports.cpp
  report/checksum.cpp
  report/csv_files.cpp
  report/curves.cpp
  report/eta_figure.cpp
  report/figures.cpp
  report/frame.cpp
  report/front_figure.cpp
  report/histogram_figure.cpp
  report/html_report.cpp
  report/importance_report.cpp
  report/json_documents.cpp
  report/method_text.cpp
  report/number_text.cpp
  report/page_data.cpp
  report/parameter_summary.cpp
  report/plain_words.cpp
  report/plot.cpp
  report/poisson_figure.cpp
  report/region_style.cpp
  report/region_tables.cpp
  report/sensitivity_figure.cpp
  report/sensitivity_text.cpp
  report/staged_file.cpp
  report/state_names.cpp
  report/study_statistics.cpp
  report/svg.cpp
  report/text_summaries.cpp
  report/text_table.cpp
  report/walkthrough_text.cpp
)
target_link_libraries(ratebound_tools PUBLIC ratebound::parsers PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(ratebound_tools PRIVATE RATEBOUND_VERSION="${PROJECT_VERSION}")

# Of the copies of a template, the linker keeps the first. So the fully optimised code goes first.
function(ratebound_link_objects name)
  foreach(library engine_HOT engine)
    target_link_libraries(${name} PRIVATE $<TARGET_OBJECTS:ratebound_${library}>)
  endforeach()
endfunction()

function(ratebound_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  ratebound_configure(${name} WARM)
  ratebound_link_objects(${name})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                           INSTALL_RPATH $ORIGIN/../lib/ratebound)
  # Unlike a RUNPATH, an RPATH also serves the libraries that the tarball's libraries need.
  target_link_options(${name} PRIVATE LINKER:--disable-new-dtags)
endfunction()

ratebound_program(ratebound SOURCES cli/main.cpp LIBRARIES ratebound::tools)
ratebound_program(ratebound-kernel-speed SOURCES kernel_speed/main.cpp LIBRARIES ratebound::tools)

set(MPI_CXX_SKIP_MPICXX ON) # The C interface is enough.
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND)
  # The tests link these objects once more, with an MPI that never buffers.
  add_library(ratebound_ranks OBJECT cluster/mpi_main.cpp cluster/ranks.cpp)
  ratebound_configure(ratebound_ranks WARM)
  target_link_libraries(ratebound_ranks PUBLIC ratebound::tools MPI::MPI_CXX TBB::tbb)
  ratebound_program(ratebound-mpi LIBRARIES ratebound_ranks)
endif()

if(RATEBOUND_PYTHON)
  add_subdirectory(python)
endif()
if(NOT SKBUILD)
  add_subdirectory(install)
endif()
