# CPack runs this on each staged package. It adds the licence notices of the libraries that are compiled in or
# bundled, as the build machine's package manager has them, and fails if it finds none for one.

include(${CMAKE_CURRENT_LIST_DIR}/notices.cmake)

file(GLOB_RECURSE staged ${CPACK_TEMPORARY_DIRECTORY}/*)
set(manual ${staged})
list(FILTER manual INCLUDE REGEX "/${CPACK_RATEBOUND_DOCDIR}/README\\.md$")
cmake_path(REPLACE_FILENAME manual licences OUTPUT_VARIABLE folder)

foreach(entry IN LISTS CPACK_RATEBOUND_COMPILED_IN)
  string(REGEX MATCH "^([^=]+)=(.*)" entry ${entry})
  copy_notices(${CMAKE_MATCH_1} ${CMAKE_MATCH_2} ${folder})
endforeach()

file(GET_RUNTIME_DEPENDENCIES EXECUTABLES ${CPACK_RATEBOUND_PROGRAM} RESOLVED_DEPENDENCIES_VAR libraries)
list(FILTER staged INCLUDE REGEX "/lib/ratebound/[^/]+$")
list(TRANSFORM staged REPLACE ".*/" "")
foreach(library IN LISTS libraries)
  cmake_path(GET library FILENAME file_name)
  list(FIND staged ${file_name} position)
  if(position GREATER -1)
    cmake_path(GET library STEM name)
    copy_notices(${name} ${library} ${folder})
  endif()
endforeach()
