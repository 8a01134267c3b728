# The built-in example. Towns: GeoNames, CC BY 4.0. Region: Instituto Geográfico Nacional of Spain, CC BY 4.0.
defaults:
  - places
  - _self_

name: Murcia
towns: ${semirep.example:towns.csv}
region: ${semirep.example:region.geojson}
