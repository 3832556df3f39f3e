ratebound_library(
  alike_modules.cpp errors.cpp evaluation.cpp expression.cpp expression_text.cpp fault_tree.cpp horizon.cpp model.cpp
  problem.cpp query.cpp range.cpp typing.cpp
  USES ratebound::engine_system)
