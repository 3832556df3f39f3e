# How the project's targets are declared and compiled. docs/installation.md says what this does to the build's time.
#
# Code is optimised by its heat. These flags replace those of a Release build with GCC.
#   HOT   The numerical methods, and exploring. The benchmark shows no gain from -O3.
#   WARM  Runs for each row or sample.
#   COLD  Reads and writes text. It compiles as fast as with -Og.
# The passes that are turned off take about an eighth of HOT's compile time and a fifth of WARM's, and gain the
# benchmark about 1%.
set(ratebound_flags_HOT -O2 -fvect-cost-model=dynamic
  -fno-ipa-bit-cp -fno-ipa-cp -fno-ipa-icf -fno-ipa-modref -fno-ipa-sra -fno-ipa-vrp -fno-devirtualize-speculatively
  -fno-crossjumping -fno-gcse -fno-optimize-strlen -fno-reorder-blocks-and-partition -fno-schedule-insns2
  -fno-store-merging -fno-thread-jumps -fno-tree-tail-merge -fno-tree-vrp)
set(ratebound_lean_O1 -O1 -fira-algorithm=priority -fira-region=one
  -fno-cprop-registers -fno-dse -fno-forward-propagate -fno-inline-functions-called-once -fno-ipa-modref
  -fno-shrink-wrap -fno-thread-jumps -fno-tree-bit-ccp -fno-tree-dominator-opts -fno-tree-loop-optimize
  -fno-tree-pta -fno-tree-sink)
set(ratebound_flags_WARM ${ratebound_lean_O1} --param=max-inline-insns-single=20
  -finline-small-functions -fstrict-aliasing)
set(ratebound_flags_COLD ${ratebound_lean_O1} --param=max-inline-insns-single=10)

# Sets the language standard, warnings, include root and units that every target shares.
function(ratebound_configure target heat)
  ratebound_set_flags(${target} ${heat})
  # At the end of this folder, since sub-folders may still add sources.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL ratebound_unite_sources ${target})")
endfunction()

# ratebound_library(name heat a.cpp ...) declares ratebound::<name>. Its folder then lists its dependencies.
function(ratebound_library name heat)
  add_library(ratebound_${name} STATIC ${ARGN})
  add_library(ratebound::${name} ALIAS ratebound_${name})
  set_target_properties(ratebound_${name} PROPERTIES EXPORT_NAME ${name})
  ratebound_configure(ratebound_${name} ${heat})
endfunction()

# Adds sources of another heat to a library.
function(ratebound_add_sources target heat)
  add_library(${target}_${heat} OBJECT ${ARGN})
  ratebound_configure(${target}_${heat} ${heat})
  target_include_directories(${target}_${heat} PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
  target_compile_definitions(${target}_${heat} PRIVATE $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${heat}>)
endfunction()

# Whatever changes the generated code belongs here, since a precompiled header must agree with its users.
function(ratebound_set_flags target heat)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/ratebound>)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  if(RATEBOUND_WERROR)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -Werror)
  endif()
  # Exact sums and products break if the compiler fuses operations of its own accord.
  target_compile_options(${target} PRIVATE -ffp-contract=off)
  # The libraries can go into a shared object. Nobody replaces their functions there, so they are still inlined.
  target_compile_options(${target} PRIVATE -fPIC -fno-semantic-interposition)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_compile_options(${target} PRIVATE "$<$<CONFIG:Release,RelWithDebInfo>:${ratebound_flags_${heat}}>")
    # ccache can see which precompiled header was used. GCC collects no garbage until its heap is twice this
    # many kB: one collection takes 4% of a unit's time, and saves a sixth of its memory.
    target_compile_options(${target} PRIVATE -fpch-preprocess --param=ggc-min-heapsize=1048576)
    if(NOT RATEBOUND_WERROR)
      # Looking for these costs time, and only a developer can act on them.
      target_compile_options(${target} PRIVATE -Wno-stringop-overflow -Wno-stringop-overread -Wno-free-nonheap-object)
    endif()
  endif()
endfunction()

# Most of a file's time goes into templates that its neighbours use too, so a target is one unit, and file-local names
# must differ within it. Highway's kernels include themselves again for each instruction set, and form a
# unit of their own that does the same.
function(ratebound_unite_sources target)
  if(RATEBOUND_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  endif()
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    set(group all)
    if(RATEBOUND_UNITY STREQUAL FOLDER)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
    endif()
    file(STRINGS ${source} includes_itself REGEX "^#include <hwy/foreach_target" LIMIT_COUNT 1)
    if(NOT includes_itself)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    elseif(RATEBOUND_UNITY)
      set_source_files_properties(${source} PROPERTIES HEADER_FILE_ONLY ON)
      string(APPEND kernels "#include \"${source}\"\n")
    endif()
  endforeach()
  if(kernels)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/${target}_kernels.cpp)
    # Each kernel names its own file, so the unit takes the name back at its end.
    set(own_name "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"${unit}\"\n")
    file(CONFIGURE OUTPUT ${unit} CONTENT "${own_name}#include <hwy/foreach_target.h>\n${kernels}${own_name}")
    target_sources(${target} PRIVATE ${unit})
  endif()
endfunction()
