# For algorithm=exact, which ends by itself. Stopped early, it reports the ε that it proved.
defaults:
  - /schema_budget
  - _self_

evaluations: null # sites and boxes
seconds: null # of the solver alone
