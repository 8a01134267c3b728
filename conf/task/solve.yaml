# Solve an instance, and write a run folder.
defaults:
  - /schema_task
  - _self_

name: solve
