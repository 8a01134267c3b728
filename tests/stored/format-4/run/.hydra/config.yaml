name: semirep
engine: platypus
seed: 1
repeats: 1
start: null
resume: false
reference: certified
constraints: {}
report: null
shortlist:
  sites: 5
  max_transport: null
  max_repulsion: null
  apart_km: null
candidates:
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
    plan: null
  crs: null
  path: null
stability:
  scales:
  - 0.25
  - 0.5
  - 2.0
task:
  name: solve
problem:
  name: null
  facilities: null
  osm: county.osm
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
  population: null
  region: region.geojson
  protected: null
  site_hectares: 0.0
  neighbours: null
  roads: null
  travel: time
  lorry:
    tonnes: 26.0
    height_m: 3.6
    speeds:
      motorway: 90
      trunk: 70
      primary: 65
      secondary: 60
      tertiary: 45
      unclassified: 35
      residential: 25
      service: 15
      living_street: 10
      ferry: 15
  access_km: 1.0
  heights: heights.tif
  access_gradient: 0.1
  check_crossings: true
  spacing_km: null
  existing: null
  sites: plots.csv
  capacity: null
  haul_rate: null
  max_journey: 30.0
  matrix: null
  matrix_unit: null
  credit: null
  buffer_km: 2.0
  repulsion:
    half_km: 10.0
    fade_km: 20.0
    by_town: []
  tables:
    locations:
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
      crs: null
    neighbours:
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
        demand: null
        radius: null
        half_km: null
        fade_km: null
      crs: null
    existing:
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
        capacity: null
      crs: null
    population:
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
      crs: null
    sites:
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
        capacity: null
        cost: null
      crs: null
    matrix:
      where: {}
      sheet: null
      encoding: null
      thousands: null
      columns:
        town: null
        site: null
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
    demand: null
    radius: null
    half_km: null
    fade_km: null
  crs: null
  kind: places
norm: null
curve: null
impact:
  kind: wind
  rose:
  - 3
  - 1
  - 1
  - 2
  - 4
  - 12
  - 9
  - 3
  strength: 0.5
algorithm:
  _target_: semirep.solvers.exact.search.Exact
  points: 100
  epsilon: 0.0001
  required_epsilon: null
crossover: null
mutation: null
selection: null
budget:
  evaluations: null
  seconds: null
tracking:
  enabled: false
  uri: null
