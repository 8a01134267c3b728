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
  where: {}
task:
  name: solve
problem:
  kind: file
  name: null
  path: instance.json
norm: null
algorithm:
  _target_: platypus.GDE3
  population_size: 100
crossover:
  _target_: platypus.DifferentialEvolution
  crossover_rate: 0.9
  step_size: 0.5
mutation: null
selection: null
budget:
  evaluations: 150
  seconds: null
tracking:
  enabled: false
  uri: null
