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
