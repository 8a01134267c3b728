# @package _global_
# GDE3, a differential evolution, from Platypus.
defaults:
  - /schema_population
  - _self_
  - override /crossover: differential

algorithm:
  _target_: platypus.GDE3
  population_size: 100 # also the most sites in the front; at least 4
