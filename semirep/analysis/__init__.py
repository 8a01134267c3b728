"""Measure the quality of a Pareto front, compare runs, and help to choose a site."""
