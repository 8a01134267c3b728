# @package _global_
# The certified front: by branch and bound, and for several facilities by a search and Lagrangian bounds.
defaults:
  - /schema_exact
  - _self_
  - override /budget: unlimited

algorithm:
  _target_: semirep.solvers.exact.search.Exact
  epsilon: 1.0e-4 # no feasible site beats the front by more than this share of its range; down to 1e-6. For plans it is a goal
  points: 100 # evenly spaced plans to return; null returns all, to which the proof applies
