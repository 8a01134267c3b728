"""Map layers, their coordinate systems, and the projection onto the plane."""
