"""Mixed-integer programmes over a list of sites, which HiGHS solves."""
