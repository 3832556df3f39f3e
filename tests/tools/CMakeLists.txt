ratebound_test(tools
  SOURCES answers_test.cpp command_line_test.cpp evidence_test.cpp explain_test.cpp fault_trees_test.cpp figures_test.cpp
          observations_test.cpp own_files_test.cpp pipes_test.cpp released_files_test.cpp resources_test.cpp result_files_test.cpp
          schedules_test.cpp simulation_test.cpp uncertain_rates_test.cpp
  LIBRARIES ratebound::tools_cli ratebound::tools_cluster TBB::tbb hwy::hwy nlohmann_json::nlohmann_json pugixml::pugixml)

ratebound_test(cluster SOURCES cluster_test.cpp LIBRARIES ratebound::tools_cli)
add_dependencies(test_cluster ratebound)
target_compile_definitions(test_cluster PRIVATE RATEBOUND_PROGRAM="$<TARGET_FILE:ratebound>")
if(TARGET ratebound-mpi AND MPIEXEC_EXECUTABLE)
  add_executable(unbuffered_ranks unbuffered_mpi.cpp)
  ratebound_configure(unbuffered_ranks)
  target_link_libraries(unbuffered_ranks PRIVATE ratebound_ranks)
  add_dependencies(test_cluster ratebound-mpi unbuffered_ranks)
  target_compile_definitions(test_cluster PRIVATE RATEBOUND_MPI_PROGRAM="$<TARGET_FILE:ratebound-mpi>"
                                                  RATEBOUND_UNBUFFERED_PROGRAM="$<TARGET_FILE:unbuffered_ranks>"
                                                  RATEBOUND_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()

add_test(NAME manual COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual_commands.sh $<TARGET_FILE:ratebound>
                             ${PROJECT_SOURCE_DIR} README.md docs/tutorial.md docs/recipes.md docs/fault-trees.md docs/open-psa.md
                             docs/schedules.md docs/safety.md docs/networks.md docs/simulation.md docs/observations.md)
add_test(NAME slurm_scripts COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/slurm_scripts.sh ${PROJECT_SOURCE_DIR}/tools/cluster
                                    ${PROJECT_BINARY_DIR}/tools/install ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_DATADIR})
find_program(CHROMIUM NAMES chromium chromium-browser)
if(CHROMIUM)
  add_test(NAME report_in_browser COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/report_in_browser.sh
                                          $<TARGET_FILE:ratebound> ${CHROMIUM} ${PROJECT_SOURCE_DIR})
endif()
