# An S-shaped curve, the default. For places, problem.repulsion sets it.
# Each town can have its own parameters.
kind: logistic
