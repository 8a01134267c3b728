"""Everything that makes an instance: the generator, the instance file, and users' tables and layers."""
