# Your own Python function of the distance.
# It is sampled into a table, which is what is solved and stored.
kind: function
name: ??? # required: MODULE.FUNCTION, which takes a distance and returns the share that objects there
