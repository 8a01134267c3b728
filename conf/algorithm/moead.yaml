# @package _global_
# MOEA/D, from Platypus.
# It does not scale the objectives, so its front depends on their units.
defaults:
  - /schema_moead
  - _self_
  - override /crossover: sbx
  - override /mutation: polynomial

algorithm:
  _target_: platypus.MOEAD
  population_size: 100 # weight vectors
  neighborhood_size: 10 # weight vectors among which a solution mates
  delta: 0.8 # the probability of mating there, and not in the whole population
