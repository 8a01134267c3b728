"""What share of the residents objects at a given distance. Each kind of curve has a file, and `kinds` lists them."""
