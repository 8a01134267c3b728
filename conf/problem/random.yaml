# A random instance, drawn as in the thesis. The default.
defaults:
  - /schema_random_problem
  - _self_

kind: random
name: null # what tables call it; null is random-CITIES-SEED
facilities: null # how many to place, up to 50; null is 1
cities: 25 # how many
seed: 1 # another seed is another instance
