# The part that needs no MPI.
ratebound_library(node_share.cpp USES ratebound::engine_study)
