name: stored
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
  columns:
    name: null
    x: null
    'y': null
    lat_lon: null
    lon_lat: null
    plan: null
  where: {}
  crs: null
  sheet: null
  encoding: null
  thousands: null
  path: null
stability:
  scales:
  - 0.25
  - 0.5
  - 2.0
task:
  name: solve
problem:
  name: stored
  facilities: 2
  osm: null
  area: null
  setbacks_km:
    homes: 0.5
    water: 0.1
    airports: 3.0
    cemeteries: 0.1
    reserves: 0.0
    military: 0.0
  towns: towns.csv
  locations: null
  join: null
  add_repeats: false
  population: cells.csv
  region: null
  protected: null
  site_hectares: 0.0
  neighbours: null
  roads: null
  access_km: 1.0
  spacing_km: null
  existing: existing.csv
  sites: plots.csv
  capacity: null
  haul_rate: 2.0
  matrix: minutes.csv
  matrix_unit: minutes
  credit: null
  buffer_km: 2.0
  repulsion:
    half_km: 10.0
    fade_km: 20.0
    by_town: []
  tables:
    locations:
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
      where: {}
      crs: null
      sheet: null
      encoding: null
      thousands: null
    neighbours:
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
        population: null
        demand: null
        radius: null
        half_km: null
        fade_km: null
      where: {}
      crs: null
      sheet: null
      encoding: null
      thousands: null
    existing:
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
        capacity: room
      where: {}
      crs: null
      sheet: null
      encoding: null
      thousands: null
    population:
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
        population: null
      where: {}
      crs: null
      sheet: null
      encoding: null
      thousands: null
    sites:
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
        capacity: room
        cost: price
      where: {}
      crs: null
      sheet: null
      encoding: null
      thousands: null
    matrix:
      columns:
        value: null
      where: {}
      sheet: null
      encoding: null
      thousands: null
  columns:
    name: null
    x: null
    'y': null
    lat_lon: null
    lon_lat: null
    population: null
    demand: tonnes
    radius: null
    half_km: null
    fade_km: null
  where: {}
  crs: null
  sheet: null
  encoding: null
  thousands: null
  kind: places
norm: null
curve:
  kind: table
  points:
  - - 0
    - 1
  - - 5
    - 0.6
  - - 20
    - 0
algorithm:
  _target_: semirep.solvers.exact.search.Exact
  points: 100
  epsilon: 0.0001
crossover: null
mutation: null
selection: null
budget:
  evaluations: null
  seconds: null
tracking:
  enabled: false
  uri: null
