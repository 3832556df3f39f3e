target_sources(ratebound_parsers PRIVATE
  arithmetic.cpp
  cell_text.cpp
  csv_rows.cpp
  csv_text.cpp
  date_styles.cpp
  decimal_marks.cpp
  direction_table.cpp
  distribution_names.cpp
  distribution_table.cpp
  header_search.cpp
  measure_table.cpp
  parameter_option.cpp
  row_numbers.cpp
  sample_file.cpp
  sample_table.cpp
  sampler_output.cpp
  sheet_rows.cpp
  solution_columns.cpp
  solution_file.cpp
  table_reader.cpp
  xml_archive.cpp
)
target_link_libraries(ratebound_parsers PUBLIC ratebound::lp PRIVATE ratebound::zip pugixml::pugixml)
