# Simulated binary crossover.
defaults:
  - /schema_sbx
  - _self_

_target_: semirep.solvers.evolutionary.operators.SBX
probability: 0.9 # that a pair is crossed; AbYSS sets 1.0
distribution_index: 20.0 # larger keeps children nearer their parents
