"""What a job leaves behind: its folder, its pictures and pages, the lines on the terminal, and the MLflow run."""
