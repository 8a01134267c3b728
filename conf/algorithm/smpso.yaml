# @package _global_
# Platypus's SMPSO, a particle swarm, as it is.
defaults:
  - /schema_smpso
  - _self_
  - override /mutation: polynomial

algorithm:
  _target_: platypus.SMPSO
  swarm_size: 100 # particles
  leader_size: 100 # the most sites in the front
