# Points in a plane, from a table or a TSPLIB file. Sites may lie in the box around them.
defaults:
  - /schema_points
  - _self_

kind: points
name: null # what tables call it; null is the file's name
facilities: null # how many to place, up to 50; null is 1
path: ??? # required: a table with x and y, and perhaps weight, demand, alpha, beta and radius; or a TSPLIB file
alpha: -3.0 # where the file has none. At a distance d, the share 1 / (1 + exp(alpha + beta * d)) objects
beta: null # where the file has none; null makes half object at a tenth of the box's diagonal
radius: 0.0 # where the file has none: no site lies nearer to a point than this
margin: 0.0 # how far beyond the outermost points a site may lie
columns: { name: null, x: null, y: null, weight: null, demand: null, alpha: null, beta: null, radius: null } # headings, where they are not these
where: {} # keep only some rows, as in +problem.where.cluster=2
sheet: null # the sheet, if several hold such a table
encoding: null # of a text file, if it is misjudged
thousands: null # point, comma or none: what groups digits in a number such as 1.234
