"""The compiled engine: NSGA-II, SPEA2 and AbYSS as Numba loops over rows, for large studies."""
