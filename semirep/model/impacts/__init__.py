"""The second objective: what a new facility does to its surroundings."""
