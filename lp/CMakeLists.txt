ratebound_library(lp
  solution_table.cpp
)
target_link_libraries(ratebound_lp PRIVATE fmt::fmt)
