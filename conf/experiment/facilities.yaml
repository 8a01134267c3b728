# @package _global_
# Compare NSGA-II, SPEA2 and AbYSS with 2, 5 and 10 facilities.
# With -m it runs 3 numbers of facilities x 10 instances x 3 algorithms x 30 runs.
name: facilities
engine: compiled
repeats: 30
problem:
  cities: 100

hydra:
  sweeper:
    params:
      problem.facilities: 2,5,10
      problem.seed: range(1,11)
      algorithm: nsga2,spea2,abyss
