# The straight line.
defaults:
  - /schema_norm
  - _self_

kind: euclidean
