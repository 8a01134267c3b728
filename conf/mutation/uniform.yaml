# Platypus's uniform mutation: a coordinate gets a new random value.
defaults:
  - /schema_uniform
  - _self_

_target_: platypus.UM
probability: null # for each coordinate; null is one in as many as a plan has, so 0.5 for one facility
