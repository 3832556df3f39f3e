# Finds libraries, and names all Debian packages that are missing in one message.
set(ratebound_absent "")

# The other arguments are those of find_package.
macro(ratebound_find debian_package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND ratebound_absent ${debian_package})
  endif()
endmacro()

# The arguments are further packages that are missing.
function(ratebound_require_packages)
  string(JOIN " " packages ${ratebound_absent} ${ARGN})
  if(packages)
    message(FATAL_ERROR "Some libraries are missing or too old. On Debian, run:\n  sudo apt-get install ${packages}\n")
  endif()
endfunction()
