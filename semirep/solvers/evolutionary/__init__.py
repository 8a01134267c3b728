"""The Platypus engine: NSGA-II, SPEA2 and AbYSS as Platypus algorithms, and the adapter for any other."""
