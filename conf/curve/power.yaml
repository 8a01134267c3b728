# Everyone nearby objects, and the share then falls as a power of the distance.
kind: power
within: 1.0 # everyone objects up to this distance, which for places is in km
exponent: 2.0 # beyond it, the share (within / distance)^exponent objects
