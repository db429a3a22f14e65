"""Column generation: the lower bound, and the search for a saw with no stack limit."""
