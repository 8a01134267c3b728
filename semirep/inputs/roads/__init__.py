"""From an OpenStreetMap extract or a layer of lines to one connected network."""
