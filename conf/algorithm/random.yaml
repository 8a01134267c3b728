# @package _global_
# A baseline: tries random sites.
defaults:
  - /schema_baseline
  - _self_

algorithm:
  _target_: semirep.solvers.sampling.RandomSearch
  points: 100 # evenly spaced sites to return; null returns all that are non-dominated
