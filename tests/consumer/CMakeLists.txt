# A project that uses ratebound: an installed one, or with -DRATEBOUND_GIT=URL, one that it fetches.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(RATEBOUND_GIT)
  include(FetchContent)
  FetchContent_Declare(ratebound GIT_REPOSITORY ${RATEBOUND_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(ratebound)
else()
  find_package(ratebound REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE ratebound::ratebound)

# The library goes into a shared object, as it does for another language.
add_library(shared_object MODULE main.cpp)
target_link_libraries(shared_object PRIVATE ratebound::ratebound -Wl,--no-undefined)

# Each installed header compiles alone, and needs none that is not installed.
if(NOT RATEBOUND_GIT)
  get_target_property(root ratebound::bounds INTERFACE_INCLUDE_DIRECTORIES)
  file(GLOB_RECURSE headers RELATIVE ${root} ${root}/*.h)
  add_library(headers_alone OBJECT)
  target_link_libraries(headers_alone PRIVATE ratebound::ratebound)
  foreach(header IN LISTS headers)
    file(CONFIGURE OUTPUT alone/${header}.cpp CONTENT "#include \"${header}\"\n")
    target_sources(headers_alone PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/alone/${header}.cpp)
  endforeach()
endif()
