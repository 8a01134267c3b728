# No limit: for algorithm=exact, which ends by itself.
# Stopped early, it reports the ε that it proved.
defaults:
  - /schema_budget
  - _self_

evaluations: null # how many sites, plans and boxes of the map the search may examine
seconds: null # how long the search may take
