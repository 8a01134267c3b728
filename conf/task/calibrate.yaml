# Fit the repulsion to a survey, or the norm to measured road distances.
defaults:
  - /schema_calibrate
  - _self_

name: calibrate
survey: null # a table of answers: distance in km, objects (yes or no), and optionally town
by_town: false # also fit each town whose answers can settle it
roads: null # a table of road distances in km: between two named towns of the problem, or two coordinates
columns: {} # headings that are not the usual ones, as in +task.columns.distance=km_away
sheet: null # the sheet, if several hold such a table
encoding: null # of a text file, if it is misjudged
thousands: null # point, comma or none: what groups digits in a number such as 1.234
