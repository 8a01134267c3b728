name: released
engine: platypus
seed: 1
repeats: 1
resume: false
reference: certified
constraints: {}
report: null
shortlist:
  sites: 5
  max_transport: null
  max_repulsion: 1.0
candidates:
  sheet: null
  encoding: null
  thousands: null
  path: sites.csv
  crs: null
  columns:
    name: null
    x: null
    'y': null
  where: {}
task:
  name: solve
problem:
  kind: file
  name: null
  path: instance.json
norm: null
algorithm:
  _target_: semirep.solvers.evolutionary.nsga2.NSGAII
  population_size: 100
crossover:
  _target_: semirep.solvers.evolutionary.operators.SBX
  probability: 0.9
  distribution_index: 20.0
mutation:
  _target_: platypus.UM
  probability: 0.5
selection:
  _target_: semirep.solvers.evolutionary.operators.Tournament
  size: 2
  by: fitness
budget:
  evaluations: 150
  seconds: null
tracking:
  enabled: false
  uri: null
