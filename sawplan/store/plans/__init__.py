"""Stored plans, the current one's release, and the planning that each saw is owed."""
