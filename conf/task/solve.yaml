# Find the Pareto front, and write the results to a folder under runs/. The default.
defaults:
  - /schema_task
  - _self_

name: solve
