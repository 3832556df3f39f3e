# Finds the licence notices of libraries, for the packages and the wheel.

# The C and C++ run times are never bundled.
set(ratebound_system_libraries "^ld-linux" "^lib(c|m|dl|rt|pthread|gcc_s|stdc[+][+])[.]so")

# NAME=HEADER for each library whose code can be in the programs, as templates or by static linking.
function(find_compiled_in result)
  foreach(entry boost=boost/version.hpp cli11=CLI/CLI.hpp eigen=Eigen/Core fmt=fmt/format.h glpk=glpk.h highway=hwy/highway.h
                icu=unicode/ucnv.h libsbml=sbml/SBMLTypes.h libzip=zip.h nlohmann-json=nlohmann/json.hpp
                pugixml=pugixml.hpp tbb=tbb/version.h)
    string(REGEX MATCH "(.*)=(.*)" entry ${entry})
    set(name ${CMAKE_MATCH_1})
    find_file(RATEBOUND_${name}_HEADER ${CMAKE_MATCH_2} HINTS ${Boost_INCLUDE_DIRS} ${EIGEN3_INCLUDE_DIR})
    list(APPEND entries ${name}=${RATEBOUND_${name}_HEADER})
  endforeach()
  set(${result} ${entries} PARENT_SCOPE)
endfunction()

# The notices that came with a file, or nothing.
function(notices_of file result)
  file(REAL_PATH ${file} real)
  string(REGEX REPLACE "^/usr/lib" "/lib" before_usr_merge ${real})
  set(notices "")
  execute_process(COMMAND dpkg-query --search ${real} ${before_usr_merge} OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[a-z0-9.+-]+" package "${owner}")
  if(package AND EXISTS /usr/share/doc/${package}/copyright)
    set(notices /usr/share/doc/${package}/copyright)
  else()
    execute_process(COMMAND rpm --query --licensefiles --file ${real} OUTPUT_VARIABLE listed ERROR_QUIET)
    string(REGEX MATCHALL "/usr/share/[^\n]+" notices "${listed}")
  endif()
  set(${result} ${notices} PARENT_SCOPE)
endfunction()

function(copy_notices name file folder severity)
  notices_of(${file} notices)
  if(CPACK_RATEBOUND_LICENCES AND EXISTS ${CPACK_RATEBOUND_LICENCES}/${name})
    set(notices ${CPACK_RATEBOUND_LICENCES}/${name})
  endif()
  if(NOT notices)
    message(${severity} "No licence notice was found for ${file}. Put it in a file DIR/${name}, and give cpack "
                        "-D CPACK_RATEBOUND_LICENCES=DIR.")
    return()
  endif()
  file(WRITE ${folder}/${name}.txt "")
  foreach(notice IN LISTS notices)
    file(READ ${notice} text)
    file(APPEND ${folder}/${name}.txt "${text}")
    # Debian's notices refer to the common licences by path, and the target machine may not have those.
    string(REGEX MATCHALL "/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]" common "${text}")
    foreach(licence IN LISTS common)
      if(EXISTS ${licence})
        file(COPY ${licence} DESTINATION ${folder}/common-licenses FOLLOW_SYMLINK_CHAIN)
      endif()
    endforeach()
  endforeach()
endfunction()

# For the libraries of find_compiled_in, and if `bundles`, for those that a binary loads. `severity` is that of the
# message about a notice that is not found.
function(copy_all_notices compiled_in binary bundles folder severity)
  foreach(entry IN LISTS compiled_in)
    string(REGEX MATCH "^([^=]+)=(.*)" entry ${entry})
    copy_notices(${CMAKE_MATCH_1} ${CMAKE_MATCH_2} ${folder} ${severity})
  endforeach()
  if(bundles)
    file(GET_RUNTIME_DEPENDENCIES EXECUTABLES ${binary} RESOLVED_DEPENDENCIES_VAR libraries
         PRE_EXCLUDE_REGEXES ${ratebound_system_libraries})
    foreach(library IN LISTS libraries)
      cmake_path(GET library STEM name)
      copy_notices(${name} ${library} ${folder} ${severity})
    endforeach()
  endif()
endfunction()
