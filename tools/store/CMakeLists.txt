ratebound_library(
  batch_codec.cpp checkpoint.cpp checksum.cpp destination.cpp json_documents.cpp locked_file.cpp result_tables.cpp
  shards.cpp solutions_csv.cpp staged_file.cpp
  USES ratebound::engine_explain ratebound::engine_inference ratebound::engine_study ratebound::parsers_tables $<BUILD_INTERFACE:Boost::headers>
  $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
