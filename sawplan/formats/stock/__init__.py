"""Counts of boards, as JSON and as files."""
