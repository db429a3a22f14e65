"""Engines, transactions, tables, schema checks and change notices."""
