"""Transport by road: the network, the way onto it, and the lattice of sites beside it."""
