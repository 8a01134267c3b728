# The ordinary straight line.
defaults:
  - /schema_norm
  - _self_

kind: euclidean
