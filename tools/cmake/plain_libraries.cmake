# Finds the libraries that have no usable CMake package, as ratebound::glpk, ratebound::zip and ratebound::sbml. (That of
# libzip fails on Debian unless its command-line tools are installed too.) The installed package reads this file again, so
# that it holds no path of the machine that built it. Debian's packages for those that are not found are in ratebound_MISSING.
set(ratebound_MISSING "")

# The other arguments are the library's possible names.
macro(ratebound_find_plain name header debian_package)
  find_path(RATEBOUND_${name}_INCLUDE_DIR ${header})
  find_library(RATEBOUND_${name}_LIBRARY NAMES ${ARGN})
  if(NOT RATEBOUND_${name}_INCLUDE_DIR OR NOT RATEBOUND_${name}_LIBRARY)
    list(APPEND ratebound_MISSING ${debian_package})
  elseif(NOT TARGET ratebound::${name})
    add_library(ratebound::${name} UNKNOWN IMPORTED)
    set_target_properties(ratebound::${name} PROPERTIES
      IMPORTED_LOCATION ${RATEBOUND_${name}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${RATEBOUND_${name}_INCLUDE_DIR})
  endif()
endmacro()

ratebound_find_plain(glpk glpk.h libglpk-dev glpk)
ratebound_find_plain(zip zip.h libzip-dev zip)

# Loading the shared libSBML takes longer than a small job, so the static one goes first if all that it needs is there.
find_library(RATEBOUND_xml2_LIBRARY xml2)
find_library(RATEBOUND_z_LIBRARY z)
find_library(RATEBOUND_bz2_LIBRARY bz2)
if(RATEBOUND_xml2_LIBRARY AND RATEBOUND_z_LIBRARY AND RATEBOUND_bz2_LIBRARY)
  ratebound_find_plain(sbml sbml/SBMLTypes.h libsbml5-dev sbml-static sbml)
else()
  ratebound_find_plain(sbml sbml/SBMLTypes.h libsbml5-dev sbml)
endif()
if(TARGET ratebound::sbml AND RATEBOUND_sbml_LIBRARY MATCHES "[.]a$")
  set_target_properties(ratebound::sbml PROPERTIES
    INTERFACE_LINK_LIBRARIES "${RATEBOUND_xml2_LIBRARY};${RATEBOUND_z_LIBRARY};${RATEBOUND_bz2_LIBRARY}")
endif()
