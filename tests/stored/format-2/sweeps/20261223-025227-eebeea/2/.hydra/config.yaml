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
  max_repulsion: null
candidates:
  sheet: null
  encoding: null
  thousands: null
  path: null
  crs: null
  columns:
    name: null
    x: null
    'y': null
    lat_lon: null
    lon_lat: null
    plan: null
  where: {}
stability:
  scales:
  - 0.25
  - 0.5
  - 2.0
task:
  name: solve
problem:
  kind: file
  name: null
  facilities: null
  path: roads.json
norm: null
algorithm:
  _target_: semirep.solvers.evolutionary.nsga2.NSGAII
  population_size: 100
crossover:
  _target_: semirep.solvers.evolutionary.operators.SBX
  probability: 0.9
  distribution_index: 20.0
mutation:
  _target_: semirep.solvers.evolutionary.operators.PolynomialMutation
  probability: null
  distribution_index: 20.0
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
