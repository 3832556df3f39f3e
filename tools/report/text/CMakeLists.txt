ratebound_library(
  answer_parts.cpp answer_text.cpp curves.cpp cut_set_text.cpp fit_text.cpp importance_text.cpp method_text.cpp
  safety_text.cpp number_text.cpp
  parameter_summary.cpp plain_words.cpp sensitivity_text.cpp state_names.cpp text_summaries.cpp text_table.cpp
  walkthrough_text.cpp
  USES ratebound::tools_store)
