add_subdirectory(constants)
add_subdirectory(csl)
add_subdirectory(faulttree)
add_subdirectory(jani)
add_subdirectory(observations)
add_subdirectory(openpsa)
add_subdirectory(prism)
add_subdirectory(reactions)
add_subdirectory(schedule)
add_subdirectory(tables)
add_subdirectory(text)

ratebound_library(
  initial_weights.cpp model_format.cpp problem_loader.cpp
  USES ratebound::parsers_constants ratebound::parsers_csl ratebound::parsers_jani ratebound::parsers_openpsa
  ratebound::parsers_observations ratebound::parsers_prism ratebound::parsers_reactions ratebound::parsers_schedule)
