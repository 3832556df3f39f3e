# ratebound._core, the compiled half of the Python package. pyproject.toml adds the other.
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  ratebound_require_packages(python3-dev)
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE chains.cpp findings.cpp jobs.cpp models.cpp module.cpp)
ratebound_configure(_core)
target_link_libraries(_core PRIVATE ratebound::tools_cli ratebound::engine_transient)
if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION ratebound COMPONENT python)

  # The notices of the libraries that are compiled in, and of those that tools/wheel.sh puts into the wheel.
  include(../install/notices.cmake)
  find_compiled_in(libraries)
  install(CODE "
    include(${PROJECT_SOURCE_DIR}/tools/install/notices.cmake)
    copy_all_notices(\"${libraries}\" $<TARGET_FILE:_core> ON \${CMAKE_INSTALL_PREFIX}/ratebound/licences WARNING)"
    COMPONENT python)
  file(GLOB nanobind_licence ${nanobind_ROOT}/../../nanobind-*.dist-info/licenses/LICENSE)
  install(FILES ${nanobind_licence} RENAME nanobind.txt DESTINATION ratebound/licences COMPONENT python)
endif()
