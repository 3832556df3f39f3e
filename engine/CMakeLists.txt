# Small units, so that an edit rebuilds in seconds.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 5)
foreach(folder checking csl explain explore faulttree inference kernels lifetime likelihood longrun matrix model partial
               sampling schedule simulation solver study system transient)
  add_subdirectory(${folder})
endforeach()
