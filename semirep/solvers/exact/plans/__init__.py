"""The front for several facilities: a local search finds it, and Lagrangian lower bounds prove its quality."""
