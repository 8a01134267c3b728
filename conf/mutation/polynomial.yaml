# Polynomial mutation.
defaults:
  - /schema_polynomial
  - _self_

_target_: semirep.solvers.evolutionary.operators.PolynomialMutation
probability: 0.5 # for each of the two coordinates
distribution_index: 20.0 # larger makes smaller steps
