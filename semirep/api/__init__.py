"""semirep from Python, with neither Hydra nor MLflow."""
