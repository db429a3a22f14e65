"""The tables and the transactions on them. SQL is the only truth; docs/architecture.md has the rules.

Each function takes a `Transaction` from `Database.read()` or `Database.write()`, and never commits.
"""

from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, DatabaseUnavailable, Invalid, NotFound
from sawplan.store.reconciliation import reconciled
from sawplan.store.unit_of_work import Database

__all__ = ["Conflict", "Database", "DatabaseUnavailable", "Invalid", "NotFound", "Transaction", "reconciled"]
