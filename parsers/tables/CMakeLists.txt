ratebound_library(
  arithmetic.cpp cell_text.cpp column_rows.cpp csv_rows.cpp csv_text.cpp date_styles.cpp decimal_marks.cpp
  direction_table.cpp distribution_names.cpp distribution_table.cpp header_search.cpp measure_table.cpp
  parameter_option.cpp sample_file.cpp sampler_output.cpp sheet_rows.cpp solution_columns.cpp solution_file.cpp
  table_reader.cpp xml_archive.cpp
  USES ratebound::engine_sampling ratebound::parsers_text ICU::uc ICU::i18n pugixml::pugixml ratebound::zip)
