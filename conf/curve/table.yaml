# Straight lines between points that you give, such as the results of a survey.
kind: table
points: ??? # required: pairs of a distance and the share that objects there, as in [[0,1],[1,0.6],[4,0]]
