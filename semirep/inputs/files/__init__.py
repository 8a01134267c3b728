"""Bytes in: what the user says of a file, limits, encodings, frames in memory, and formats that we do not read."""
