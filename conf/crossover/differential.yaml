# Platypus's differential evolution step, from four parents.
defaults:
  - /schema_differential
  - _self_

_target_: platypus.DifferentialEvolution
crossover_rate: 0.9 # that a coordinate takes the step; one always does
step_size: 0.5 # the share of the difference between two parents that is added to a third
