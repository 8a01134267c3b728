"""Several facilities: a search by swaps and polish, and a proof by Lagrangian bounds."""
