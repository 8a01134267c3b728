# @package _global_
# NSGA-II (Deb and others, 2002).
defaults:
  - /schema_population
  - _self_
  - override /crossover: sbx
  - override /mutation: polynomial
  - override /selection: tournament

algorithm:
  _target_: semirep.solvers.evolutionary.nsga2.NSGAII
  population_size: 100 # also the most sites in the front
