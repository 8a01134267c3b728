"""Help a planner to choose from the Pareto front: a shortlist, its stability, and verdicts on proposed sites."""
