# The weighted lp norm, k (|dx|^p + |dy|^p)^(1/p).
defaults:
  - /schema_lp
  - _self_

kind: lp
k: 1.0 # stretches all distances
p: 1.5 # from 1, a street grid, through 2, a straight line
