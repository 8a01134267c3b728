"""MLflow, as an index of the records."""
