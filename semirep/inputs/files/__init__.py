"""Low-level reading: a file's options, size limits, encodings, frames in memory, and unsupported formats."""
