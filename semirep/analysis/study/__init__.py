"""Many runs compared: their grouping, statistical tests, attainment surfaces and findings."""
