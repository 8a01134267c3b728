# The built-in example: the Region of Murcia, in Spain.
defaults:
  - places
  - _self_

name: Murcia
towns: ${semirep.example:towns.csv}
neighbours: ${semirep.example:neighbours.csv}
region: ${semirep.example:region.geojson}
credit: towns by GeoNames, boundary by the Instituto Geográfico Nacional of Spain, both CC BY 4.0
