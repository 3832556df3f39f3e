find_package(pugixml CONFIG REQUIRED)

ratebound_test(tools
  SOURCES command_line_test.cpp figures_test.cpp result_files_test.cpp
  LIBRARIES ratebound::cli nlohmann_json::nlohmann_json pugixml::pugixml)

ratebound_test(cluster SOURCES cluster_test.cpp LIBRARIES ratebound::cluster)
add_dependencies(test_cluster ratebound)
target_compile_definitions(test_cluster PRIVATE RATEBOUND_PROGRAM="$<TARGET_FILE:ratebound>")
if(TARGET ratebound-mpi AND MPIEXEC_EXECUTABLE)
  add_dependencies(test_cluster ratebound-mpi)
  target_compile_definitions(test_cluster PRIVATE RATEBOUND_MPI_PROGRAM="$<TARGET_FILE:ratebound-mpi>"
                                                  RATEBOUND_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()
