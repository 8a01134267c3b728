"""What runs any task: dispatch from Hydra, sweeps, progress and Ctrl-C."""
