"""One short recipe for each thing that the command line can be asked to do."""
