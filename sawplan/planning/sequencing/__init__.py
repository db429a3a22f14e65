"""The search for a saw with a stack limit: annealing over the order in which stacks open and close."""
