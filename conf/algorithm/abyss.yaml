# @package _global_
# AbYSS, an evolutionary scatter search (Nebro and others, 2008).
defaults:
  - /schema_abyss
  - _self_
  - override /crossover: sbx
  - override /mutation: polynomial

algorithm:
  _target_: semirep.solvers.evolutionary.abyss.AbYSS
  population_size: 20 # solutions at each restart: RefSet1, up to half of this from the archive, and new ones
  refset1_size: 10 # the best solutions
  refset2_size: 10 # the most distant solutions
  archive_size: 100 # the most sites in the front
  subranges: 4 # parts of each coordinate's range over which new solutions are spread
  improvement_rounds: 1 # mutations tried on each new solution
  restart_after: 15 # rounds of combinations at most; null restarts only when no pair is new, as published

crossover:
  probability: 1.0 # every pair is combined
