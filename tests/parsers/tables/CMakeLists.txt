ratebound_test(tables
  SOURCES number_tables_test.cpp saved_forms_test.cpp settings_tables_test.cpp workbook_test.cpp
  LIBRARIES ratebound::ratebound ratebound::zip
)
