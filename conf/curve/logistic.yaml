# The thesis's curve, in which each town has its own parameters. For places, problem.repulsion sets them.
kind: logistic
