"""Run, sweep and comparison folders: what is in them, and where they lie."""
