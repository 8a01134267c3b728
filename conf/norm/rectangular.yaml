# |dx| + |dy|, as on a street grid.
defaults:
  - /schema_norm
  - _self_

kind: rectangular
