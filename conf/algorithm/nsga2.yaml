# @package _global_
# NSGA-II, a genetic algorithm (Deb and others, 2002). The default.
defaults:
  - /schema_population
  - _self_
  - override /crossover: sbx
  - override /mutation: polynomial
  - override /selection: tournament

algorithm:
  _target_: semirep.solvers.evolutionary.nsga2.NSGAII
  population_size: 100 # also the most sites in the front
