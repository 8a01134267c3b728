# Your own number for each site, such as a noise level or a suitability map.
kind: score
path: null # a GeoTIFF: the cell under a site is its score, and land with no data is not allowed
column: null # or, with problem.sites: the heading of the column that holds each site's score
higher_is_better: false # true for a merit such as suitability; the impact is then the best allowed site's score less a site's own
label: null # what the outputs call the score, such as noise
unit: null # what it is measured in, such as dB
