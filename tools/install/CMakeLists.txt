# cmake --install, the CMake package, and CPack's .deb files and tarball.
include(CMakePackageConfigHelpers)
include(notices.cmake)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ratebound)

get_property(libraries GLOBAL PROPERTY ratebound_installed_libraries)
install(TARGETS ratebound_library ${libraries} EXPORT ratebound)
install(EXPORT ratebound NAMESPACE ratebound:: FILE rateboundTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(rateboundConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES rateboundConfig.cmake ../cmake/plain_libraries.cmake ${CMAKE_CURRENT_BINARY_DIR}/rateboundConfigVersion.cmake
        DESTINATION ${package_folder})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS public_headers.txt)
file(STRINGS public_headers.txt public_headers)
foreach(header IN LISTS public_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${PROJECT_SOURCE_DIR}/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ratebound/${folder})
endforeach()

install(TARGETS ratebound RUNTIME_DEPENDENCY_SET needed)
if(TARGET ratebound-mpi)
  install(TARGETS ratebound-mpi COMPONENT mpi)
endif()
# Only the tarball brings these libraries. The C and C++ run times, and MPI, must be the cluster's own.
install(RUNTIME_DEPENDENCY_SET needed DESTINATION lib/ratebound COMPONENT bundled EXCLUDE_FROM_ALL
        PRE_EXCLUDE_REGEXES ${ratebound_system_libraries})

add_custom_command(OUTPUT ratebound.1 DEPENDS ratebound man_page.sh VERBATIM
                   COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/man_page.sh $<TARGET_FILE:ratebound> ratebound.1)
add_custom_target(ratebound_man_page ALL DEPENDS ratebound.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ratebound.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash RENAME ratebound DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/models DESTINATION ${CMAKE_INSTALL_DATADIR}/ratebound)

# The Slurm scripts of the checkout run build/; the installed ones look for their own installation.
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_BINDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_DATADIR}/ratebound/cluster
           OUTPUT_VARIABLE programs_from_scripts)
file(READ find_programs.sh find_programs)
string(CONFIGURE "${find_programs}" find_programs @ONLY)
foreach(name array.sbatch mpi.sbatch)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS find_programs.sh ../cluster/${name})
  file(READ ../cluster/${name} script)
  string(REPLACE "programs=build/\n" "${find_programs}" script "${script}")
  string(REGEX REPLACE " (build|tools/cluster)/" " " script "${script}")
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/${name} "${script}")
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/${name} DESTINATION ${CMAKE_INSTALL_DATADIR}/ratebound/cluster)
endforeach()

install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

find_compiled_in(CPACK_RATEBOUND_COMPILED_IN)
set(CPACK_RATEBOUND_PROGRAM ${PROJECT_BINARY_DIR}/ratebound)
set(CPACK_RATEBOUND_DOCDIR ${CMAKE_INSTALL_DOCDIR})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/licences.cmake)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The ratebound developers")
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_SOURCE_DIR}/per_generator.cmake)
set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME ratebound)
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS
    "libeigen3-dev, libfmt-dev, libglpk-dev, libhwy-dev, libicu-dev, libpugixml-dev, libsbml5-dev, libtbb-dev, libzip-dev")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "ratebound, openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
