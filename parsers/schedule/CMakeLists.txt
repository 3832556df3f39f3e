ratebound_library(
  limit_option.cpp profile_table.cpp schedule_reader.cpp
  USES ratebound::parsers_tables)
