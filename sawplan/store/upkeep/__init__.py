"""Backups, restores and archives. Each file that they write is an SQLite database with Sawplan's tables."""
