"""What semirep reads from an OpenStreetMap extract."""
