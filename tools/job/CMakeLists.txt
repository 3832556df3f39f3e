ratebound_library(
  check.cpp commands.cpp explain.cpp findings.cpp given_draws.cpp job_inputs.cpp job_log.cpp layouts.cpp
  option_value.cpp options.cpp plan_builder.cpp prepared_model.cpp
  USES ratebound::parsers ratebound::tools_report_exports ratebound::tools_report_page)
