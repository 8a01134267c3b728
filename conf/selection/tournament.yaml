# A tournament by the algorithm's own fitness, as in the papers.
defaults:
  - /schema_tournament
  - _self_

_target_: semirep.solvers.evolutionary.operators.Tournament
size: 2 # contestants; more raises the pressure
by: fitness # fitness (NSGA-II: rank, or on plans dominance, then crowding; SPEA2: its own) or dominance
