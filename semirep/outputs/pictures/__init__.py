"""The thesis's pair of pictures: the sites on the map, and the same sites as a front."""
