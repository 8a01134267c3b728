# A straight line with each axis stretched, sqrt(b1 dx^2 + b2 dy^2), as in the thesis.
defaults:
  - /schema_l2b
  - _self_

kind: l2b
b1: 1.75 # stretches east-west distances by its square root; the thesis drew both from 1 to 2.5
b2: 1.75 # the same for north-south
