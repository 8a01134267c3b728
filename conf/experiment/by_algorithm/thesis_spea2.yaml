# SPEA2 as jMetal ran it for the thesis.
algorithm:
  k: 1 # the nearest neighbour
  normalise: false # raw objectives
selection:
  by: dominance # not by fitness
