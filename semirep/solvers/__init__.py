"""Everything that turns an instance, a budget and a seed into a front."""
