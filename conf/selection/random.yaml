# Any parent is as likely as another.
defaults:
  - /schema_tournament
  - _self_

_target_: semirep.solvers.evolutionary.operators.Tournament
size: 1 # contestants; more raises the pressure
by: fitness # fitness (NSGA-II: rank, or on plans dominance, then crowding; SPEA2: its own) or dominance
