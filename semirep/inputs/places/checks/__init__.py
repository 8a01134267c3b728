"""The stage between reading and solving, which tests what was read against what else is known."""
