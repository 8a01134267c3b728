"""Rows that have a place on the globe, from a table or from a layer."""
