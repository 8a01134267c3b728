# People object from farther away if they live downwind of a site.
kind: wind
rose: ??? # required: how often the wind blows from each of several equal sectors, clockwise from north, in any unit
strength: 0.5 # how much the wind matters, from 0 (not at all) to under 1
