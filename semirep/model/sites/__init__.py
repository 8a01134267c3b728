"""Where a facility may stand, and how far each city travels to it. `kinds` lists the kinds of site space."""
