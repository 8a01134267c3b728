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
  kind: places
  name: valley
  facilities: null
  sheet: null
  encoding: null
  thousands: null
  towns: towns.csv
  region: region.geojson
  protected: null
  locations: null
  join: null
  add_repeats: false
  neighbours: abroad.csv
  roads: roads.geojson
  access_km: 1.0
  spacing_km: 0.25
  site_hectares: 0.0
  existing: null
  tables:
    neighbours:
      sheet: null
      encoding: null
      thousands: null
      crs: null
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
    locations:
      sheet: null
      encoding: null
      thousands: null
      crs: null
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
      where: {}
    existing:
      sheet: null
      encoding: null
      thousands: null
      crs: null
      columns:
        name: null
        x: null
        'y': null
        lat_lon: null
        lon_lat: null
      where: {}
  credit: null
  buffer_km: 0.5
  repulsion:
    half_km: 2.0
    fade_km: 4.0
    by_town: []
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
norm: null
algorithm:
  _target_: semirep.solvers.exact.search.Exact
  points: 10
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
