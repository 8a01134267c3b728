"""The location model: an instance, its two objectives, its allowed land, and a front of sites."""
