"""What one cell means: a number, a date, a grain or a material."""
