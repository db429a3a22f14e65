"""The boards and offcuts that the plant has: their counts, and what the saws have taken since."""
