cmake_minimum_required(VERSION 3.25)
project(ratebound VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Prediction regions for continuous-time Markov chains with uncertain rates")

option(RATEBOUND_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
set(RATEBOUND_UNITY ON CACHE STRING "What compiles as one unit: ON for a library, FOLDER, or OFF for a file")
option(RATEBOUND_WERROR "Turn warnings on, as errors" OFF)
option(RATEBOUND_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(RATEBOUND_FUZZ "Build the libFuzzer targets; needs clang" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(RATEBOUND_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RATEBOUND_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include(GNUInstallDirs)
find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(hwy 1.0.3 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(TBB CONFIG REQUIRED)
include(tools/cmake/plain_libraries.cmake)
if(ratebound_MISSING)
  message(FATAL_ERROR "Install the development files of: ${ratebound_MISSING}")
endif()

include(tools/cmake/targets.cmake)

add_subdirectory(bounds)
add_subdirectory(lp)
add_subdirectory(engine)
add_subdirectory(parsers)

# What another project links.
add_library(ratebound_library INTERFACE)
add_library(ratebound::ratebound ALIAS ratebound_library)
set_target_properties(ratebound_library PROPERTIES EXPORT_NAME ratebound)
target_link_libraries(ratebound_library INTERFACE ratebound::parsers Eigen3::Eigen)

if(PROJECT_IS_TOP_LEVEL OR RATEBOUND_TESTS)
  add_subdirectory(tools)
endif()

if(RATEBOUND_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
