# Platypus's uniform mutation: a coordinate is drawn anew.
defaults:
  - /schema_uniform
  - _self_

_target_: platypus.UM
probability: 0.5 # for each of the two coordinates
