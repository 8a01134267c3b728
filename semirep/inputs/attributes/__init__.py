"""The attributes of map layers, read as tables."""
