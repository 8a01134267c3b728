# @package _global_
# The best answer, with a proof that no other is better by more than a stated margin.
defaults:
  - /schema_exact
  - _self_
  - override /budget: unlimited

algorithm:
  _target_: semirep.solvers.exact.search.Exact
  epsilon: 1.0e-4 # the accuracy to prove, as a share of the front's range; at least 1e-6. With several facilities it is only a goal
  required_epsilon: null # with problem.sites: go on until this accuracy is proved, or the budget ends
  points: 100 # how many evenly spaced plans to return; null returns the whole front, which is what the proof is about
