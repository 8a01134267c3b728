# Make tables, figures and tests of the run folders under runs/NAME.
defaults:
  - /schema_task
  - _self_

name: compare
