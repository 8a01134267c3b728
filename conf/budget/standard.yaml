# A run ends at whichever limit comes first; null is no limit.
defaults:
  - /schema_budget
  - _self_

evaluations: 25000 # of both objectives for one plan
seconds: null # of the solver alone; results then depend on the machine
