ratebound_library(
  arguments.cpp command_line.cpp console.cpp
  USES ratebound::tools_job CLI11::CLI11)
