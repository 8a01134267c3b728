# @package _global_
# SMPSO, a particle swarm, from Platypus.
defaults:
  - /schema_smpso
  - _self_
  - override /mutation: polynomial

algorithm:
  _target_: platypus.SMPSO
  swarm_size: 100 # particles
  leader_size: 100 # the most sites in the front
