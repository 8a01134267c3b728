"""What the command line can be asked to do: each task is a short recipe over the packages below."""
