"""What semirep says in words: the wording of figures and sites, the summary of a job, and the terminal."""
