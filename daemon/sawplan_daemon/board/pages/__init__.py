"""A module for each tab of the board, and one for signing in."""
