# 25,000 evaluations, unless you set another number or a time limit.
# A run ends at whichever limit comes first; null is no limit.
defaults:
  - /schema_budget
  - _self_

evaluations: 25000 # how many plans a run may evaluate
seconds: null # how long the search may take; results then depend on the machine
