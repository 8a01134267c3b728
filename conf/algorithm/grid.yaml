# @package _global_
# A baseline for one facility: tries the finest grid of sites that the budget allows.
defaults:
  - /schema_baseline
  - _self_

algorithm:
  _target_: semirep.solvers.sampling.GridSearch
  points: 100 # evenly spaced sites to return; null returns all that are non-dominated
