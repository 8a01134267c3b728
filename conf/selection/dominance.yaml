# A tournament that only asks which plan beats the other, as in jMetal's SPEA2.
defaults:
  - /schema_tournament
  - _self_

_target_: semirep.solvers.evolutionary.operators.Tournament
size: 2 # contestants; more raises the pressure
by: dominance # fitness (NSGA-II: rank, or on plans dominance, then crowding; SPEA2: its own) or dominance
