# Polynomial mutation.
defaults:
  - /schema_polynomial
  - _self_

_target_: semirep.solvers.evolutionary.operators.PolynomialMutation
probability: null # for each coordinate; null is one in as many as a plan has, so 0.5 for one facility
distribution_index: 20.0 # larger makes smaller steps
