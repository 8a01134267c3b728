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
  _target_: semirep.solvers.sampling.RandomSearch
  points: 100
crossover: null
mutation: null
selection: null
budget:
  evaluations: 150
  seconds: null
tracking:
  enabled: false
  uri: null
