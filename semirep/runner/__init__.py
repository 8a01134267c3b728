"""The code that runs every task: dispatch from Hydra, sweeps, progress and Ctrl-C."""
