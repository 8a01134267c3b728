# Platypus's simplex crossover.
defaults:
  - /schema_multiparent
  - _self_

_target_: platypus.SPX
probability: 0.9 # that a group of parents is crossed
nparents: 3 # AbYSS takes only 2
noffspring: 2 # children of each group
