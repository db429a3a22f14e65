"""Questions that are answered by planning a change without storing it."""
