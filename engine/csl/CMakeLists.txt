ratebound_library(
  chain_checker.cpp chain_context.cpp co_safe.cpp directed_rounding.cpp effort.cpp filters.cpp formula_evaluator.cpp
  model_backend.cpp path_automaton.cpp problem_chain.cpp quantity.cpp quantity_arithmetic.cpp query_plan.cpp
  query_plan_run.cpp scheduled_measures.cpp state_queries.cpp state_vectors.cpp stop_condition.cpp unbounded.cpp
  until_stages.cpp whole_chain.cpp
  USES ratebound::engine_checking ratebound::engine_faulttree ratebound::engine_schedule)
