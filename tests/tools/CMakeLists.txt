find_package(pugixml CONFIG REQUIRED)

ratebound_test(tools
  SOURCES command_line_test.cpp explain_test.cpp figures_test.cpp result_files_test.cpp
  LIBRARIES ratebound::cli hwy::hwy nlohmann_json::nlohmann_json pugixml::pugixml)

ratebound_test(cluster SOURCES cluster_test.cpp LIBRARIES ratebound::cluster)
add_dependencies(test_cluster ratebound)
target_compile_definitions(test_cluster PRIVATE RATEBOUND_PROGRAM="$<TARGET_FILE:ratebound>")
if(TARGET ratebound-mpi AND MPIEXEC_EXECUTABLE)
  add_dependencies(test_cluster ratebound-mpi)
  target_compile_definitions(test_cluster PRIVATE RATEBOUND_MPI_PROGRAM="$<TARGET_FILE:ratebound-mpi>"
                                                  RATEBOUND_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()

add_test(NAME manual COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual_commands.sh $<TARGET_FILE:ratebound>
                             ${PROJECT_SOURCE_DIR} README.md docs/tutorial.md)
find_program(CHROMIUM NAMES chromium chromium-browser)
if(CHROMIUM)
  add_test(NAME report_in_browser COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/report_in_browser.sh
                                          $<TARGET_FILE:ratebound> ${CHROMIUM} ${PROJECT_SOURCE_DIR})
endif()
