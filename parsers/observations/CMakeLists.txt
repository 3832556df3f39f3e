ratebound_library(
  observation_table.cpp observe_option.cpp
  USES ratebound::parsers_csl ratebound::parsers_tables)
