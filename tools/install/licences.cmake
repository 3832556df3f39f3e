# CPack runs this on each staged package. It adds the licence notices of the libraries that are compiled in or
# bundled, as the build machine's package manager has them, and fails if it finds none for one.

include(${CMAKE_CURRENT_LIST_DIR}/notices.cmake)

file(GLOB_RECURSE staged ${CPACK_TEMPORARY_DIRECTORY}/*)
set(manual ${staged})
list(FILTER manual INCLUDE REGEX "/${CPACK_RATEBOUND_DOCDIR}/README\\.md$")
cmake_path(REPLACE_FILENAME manual licences OUTPUT_VARIABLE folder)

list(FILTER staged INCLUDE REGEX "/lib/ratebound/[^/]+$")
list(LENGTH staged bundled)
copy_all_notices("${CPACK_RATEBOUND_COMPILED_IN}" ${CPACK_RATEBOUND_PROGRAM} ${bundled} ${folder} FATAL_ERROR)
