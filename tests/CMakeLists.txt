find_package(doctest CONFIG REQUIRED)

add_library(ratebound_test_main STATIC main.cpp)
ratebound_configure(ratebound_test_main)
target_link_libraries(ratebound_test_main PUBLIC doctest::doctest fmt::fmt)
target_compile_definitions(ratebound_test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                                                      RATEBOUND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# ratebound_test(name SOURCES a.cpp ... LIBRARIES ratebound::lp ...) builds and registers test_<name>.
function(ratebound_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${arg_SOURCES})
  ratebound_configure(test_${name})
  # GCC 12 sees an uninitialised value in the constructor of std::stop_source, and an overlap in "text" + string.
  target_compile_options(test_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-restrict>)
  target_link_libraries(test_${name} PRIVATE ratebound_test_main ${arg_LIBRARIES})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

add_subdirectory(bounds)
add_subdirectory(lp)
add_subdirectory(engine)
add_subdirectory(parsers)
add_subdirectory(tools)
add_subdirectory(fuzz)

# All headers in one file. Two types of one name would otherwise link without a word, and fail only when run.
file(GLOB_RECURSE headers RELATIVE ${PROJECT_SOURCE_DIR} ../bounds/*.h ../engine/*.h ../lp/*.h ../parsers/*.h ../tools/*.h)
list(FILTER headers EXCLUDE REGEX "-inl\\.h$|^tools/python/")
list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT all_headers.cpp CONTENT "${includes}")
add_library(ratebound_all_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp)
ratebound_configure(ratebound_all_headers)
target_link_libraries(ratebound_all_headers PRIVATE Eigen3::Eigen)
