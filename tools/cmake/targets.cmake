# How the project's targets are declared. The build type alone decides how they are optimised.

# Sets the language standard, warnings and include root that every target shares.
function(ratebound_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/ratebound>)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  if(RATEBOUND_WERROR)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -Werror)
  endif()
  # Exact sums and products break if the compiler fuses operations of its own accord.
  target_compile_options(${target} PRIVATE -ffp-contract=off)
  # The libraries can go into a shared object. Their functions stay private to it, and so can be inlined.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
endfunction()

# ratebound_library(a.cpp ... USES target ...) makes a folder such as engine/csl the library ratebound::engine_csl.
function(ratebound_library)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" USES)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REPLACE / _ name ${folder})
  add_library(ratebound_${name} STATIC ${arg_UNPARSED_ARGUMENTS})
  add_library(ratebound::${name} ALIAS ratebound_${name})
  set_target_properties(ratebound_${name} PROPERTIES EXPORT_NAME ${name})
  ratebound_configure(ratebound_${name})
  target_link_libraries(ratebound_${name} PRIVATE ${arg_USES})
  if(NOT folder MATCHES ^tools/)
    set_property(GLOBAL APPEND PROPERTY ratebound_installed_libraries ratebound_${name})
  endif()
endfunction()
