ratebound_library(
  chain_exports.cpp
  USES ratebound::tools_report_figures)
