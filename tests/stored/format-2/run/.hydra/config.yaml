name: stored
engine: platypus
seed: 1
repeats: 2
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
  path: proposed.csv
  crs: null
  columns:
    name: null
    x: null
    'y': null
    plan: null
  where: {}
task:
  name: solve
problem:
  kind: places
  name: stored
  facilities: 2
  sheet: null
  encoding: null
  thousands: null
  towns: towns.csv
  region: null
  protected: null
  existing: existing.csv
  tables:
    existing:
      sheet: null
      encoding: null
      thousands: null
      crs: null
      columns:
        name: null
        x: null
        'y': null
      where: {}
  credit: null
  buffer_km: 2.0
  repulsion:
    half_km: 10.0
    fade_km: 20.0
    by_town: []
  columns:
    name: null
    x: null
    'y': null
    population: null
    demand: tonnes
    radius: null
    half_km: null
    fade_km: null
  where: {}
  crs: null
norm: null
algorithm:
  _target_: semirep.solvers.evolutionary.nsga2.NSGAII
  population_size: 10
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
  evaluations: 300
  seconds: null
tracking:
  enabled: true
  uri: null
