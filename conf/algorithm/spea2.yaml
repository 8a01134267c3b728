# @package _global_
# SPEA2, a genetic algorithm with an archive (Zitzler and others, 2001).
defaults:
  - /schema_spea2
  - _self_
  - override /crossover: sbx
  - override /mutation: polynomial
  - override /selection: tournament

algorithm:
  _target_: semirep.solvers.evolutionary.spea2.SPEA2
  population_size: 100 # offspring in each generation
  archive_size: 100 # the most sites in the front
  k: null # density comes from the k-th nearest neighbour; null is sqrt(population + archive)
  normalise: true # measure distances on objectives scaled to their ranges, so that units do not matter
