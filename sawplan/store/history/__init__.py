"""The record of events, and the ways to look back over it."""
