# @package _global_
# Repeat the study of the thesis: 6 sizes x 10 instances x 3 algorithms x 100 runs.
# Where its algorithms differ from our defaults, by_algorithm/ says so.
name: thesis
engine: compiled
repeats: 100
problem:
  name: LP${semirep.two_digits:${problem.seed}}_${problem.cities}

hydra:
  sweeper:
    params:
      problem.cities: 10,25,50,100,200,500
      problem.seed: range(1,11)
      algorithm: nsga2,spea2,abyss
