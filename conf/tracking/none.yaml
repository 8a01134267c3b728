# Only write run folders. task=sync can log them later.
defaults:
  - /schema_tracking
  - _self_

enabled: false
uri: null
