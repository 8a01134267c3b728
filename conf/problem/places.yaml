# A real region, from your own tables and map layers or from OpenStreetMap.
defaults:
  - /schema_places
  - _self_

kind: places
name: null # what tables and reports call it; null takes it from the towns' file or folder
facilities: null # how many to place, up to 50; null is 1
osm: null # an OpenStreetMap extract. It gives the land rules, and the roads, towns and region unless those are set
area: null # with osm: the name of the boundary in it that is the region
setbacks_km: # with osm: how far a site keeps from each. These are examples and not law; null drops a rule
  homes: 0.5 # residential land, and buildings in which people may live or stay
  water: 0.1 # rivers, streams, canals, lakes, wetlands and the sea
  airports: 3.0 # aerodromes, airstrips and heliports
  cemeteries: 0.1 # and graveyards
  reserves: 0.0 # nature reserves, protected areas and national parks; 0 forbids only the land itself
  military: 0.0 # military land
towns: null # a table or a layer with coordinates and population; none leaves it to the cells of the population grid
locations: null # a second file with the coordinates or shapes of the towns
join: null # the column that both files share; or a list of two, the towns' first
add_repeats: false # true adds up rows that repeat a place, which are otherwise refused if there are many
population: null # a grid of who objects: a GeoTIFF, a table or layer of cells, or a list of tiles. {path: F, per: km2} is a density
region: null # a layer of polygons where sites may lie; null is the area around the towns
protected: null # a layer, or a list of them, as in [parks.shp, {path: rivers.gpkg, setback_km: 0.5}]
# A raster stands in that list with its rule: {path: F.tif, slope_above: 15}, or above, below or classes: [1, 2].
site_hectares: 0.0 # the facility is a disc of this area, and all of it must be on allowed land
neighbours: null # towns beyond the border, which object but are not served; a national table serves as it is
roads: null # an OpenStreetMap extract or a layer of lines, which transport then follows; none keeps straight lines
travel: length # with roads: length in km, or time in minutes. For time, give a layer as {path: F, speed: KMH_OR_COLUMN}
lorry: # the vehicle that must get to the site
  tonnes: 26.0 # a road of an extract with a lower limit is closed; null drops the rule
  height_m: 3.6 # the same for height
  speeds: # by time: km/h on each class of road, or its speed limit if that is lower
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
access_km: 1.0 # with roads: how long the access road from a site to its road may be
heights: null # with roads: a GeoTIFF of heights, or a list of tiles; null takes the raster of a slope_above rule
access_gradient: 0.1 # with heights: the steepest access road, as rise over length; null drops the rule
check_crossings: true # with osm: a site's way to its road may cross no river, canal, lake, sea, cliff, railway or motorway
spacing_km: null # with roads or an impact: the distance between the points of the grid of possible sites; null chooses it from the map's size
existing: null # a table or point layer of facilities that are there already
sites: null # a table or layer of the only places where a facility may stand; a run's sites.geojson serves
capacity: null # with sites: the most demand that each new facility can take. tables.sites.columns.capacity gives each its own
haul_rate: null # with sites: money for one unit of demand over one unit of distance. It is needed if sites have a cost
max_journey: null # with sites: no town may travel farther, in km, or in minutes by time, or in the unit of the matrix
matrix: null # with sites: your own distances or times, with a row for each town, or as three columns: town, site, value
matrix_unit: null # what the matrix is measured in, such as minutes; null follows the heading of its values, or else is km
credit: null # where the data come from, for the report
buffer_km: 2.0 # no site lies nearer to a town than this
repulsion: # these defaults are illustrative, not survey results; task=calibrate fits your own
  half_km: 10.0 # the distance at which half the people object
  fade_km: 20.0 # the width of the band in which the share that objects falls from 90 % to 10 %
  by_town: [] # exceptions, each {name, half_km, fade_km}
columns: # headings, where they are not the usual ones; '#3' is the third column, and none reads no column
  name: null # the town's name
  x: null # longitude or easting
  y: null # latitude or northing
  lat_lon: null # one column with both, the latitude first
  lon_lat: null # or the longitude first
  population: null # the head count
  demand: null # what a town sends or receives, such as tonnes, if that is not its population
  radius: null # a town's own buffer_km
  half_km: null # a town's own half_km
  fade_km: null # a town's own fade_km
where: {} # a row filter, as in +problem.where.COD_PROV=30
crs: null # the coordinate system of files that declare none, as EPSG:CODE
sheet: null # the sheet, if several hold towns
encoding: null # of a text file or a Shapefile, if it is misjudged, as in cp1250
thousands: null # point, comma or none: what groups digits in a number such as 1.234
tables: # columns, where, crs, sheet, encoding and thousands for the other tables, as in problem.tables.existing.sheet=Tips
  locations: {}
  neighbours: {}
  existing: {}
  population: {}
  sites: {}
  matrix: {}
