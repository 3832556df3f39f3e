ratebound_library(
  directions.cpp events.cpp math_reader.cpp network_model.cpp reaction_text.cpp sbml_reader.cpp
  symbol_table.cpp time_profiles.cpp
  USES ratebound::engine_partial ratebound::parsers_text ratebound::sbml pugixml::pugixml)
