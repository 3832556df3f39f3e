add_compile_definitions(RATEBOUND_VERSION="${PROJECT_VERSION}")
foreach(folder cli cluster job report/exports report/figures report/page report/text store)
  add_subdirectory(${folder})
endforeach()

function(ratebound_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" USES)
  add_executable(${name} ${arg_UNPARSED_ARGUMENTS})
  ratebound_configure(${name})
  target_link_libraries(${name} PRIVATE ${arg_USES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                           INSTALL_RPATH $ORIGIN/../lib/ratebound)
  # Unlike a RUNPATH, an RPATH also serves the libraries that the tarball's libraries need.
  target_link_options(${name} PRIVATE LINKER:--disable-new-dtags)
endfunction()

ratebound_program(ratebound cli/main.cpp USES ratebound::tools_cli)
ratebound_program(ratebound-kernel-speed kernel_speed/main.cpp USES ratebound::engine_study)

set(MPI_CXX_SKIP_MPICXX ON) # The C interface is enough.
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND)
  # The tests link these objects once more, with an MPI that never buffers.
  add_library(ratebound_ranks OBJECT cluster/mpi_main.cpp cluster/ranks.cpp)
  ratebound_configure(ratebound_ranks)
  target_link_libraries(ratebound_ranks PUBLIC ratebound::tools_cli ratebound::tools_cluster MPI::MPI_CXX)
  ratebound_program(ratebound-mpi USES ratebound_ranks)
endif()

if(RATEBOUND_PYTHON)
  add_subdirectory(python)
endif()
if(NOT SKBUILD)
  add_subdirectory(install)
endif()
