# The libraries are static, so a program also links what they use.
include(CMakeFindDependencyMacro)
find_dependency(fmt CONFIG)
find_dependency(hwy 1.0.3 CONFIG)
find_dependency(pugixml CONFIG)
find_dependency(TBB CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/rateboundTargets.cmake)
