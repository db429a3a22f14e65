"""The database as the rest of the program uses it: a write first takes in events, and last reconciles."""

from collections.abc import Iterator
from contextlib import contextmanager

from sawplan.store.database import feeds
from sawplan.store.database.connections import Connections, Transaction
from sawplan.store.database.triggers import COUNTS, ORDERS
from sawplan.store.orders import intake
from sawplan.store.reconciliation import reconcile
from sawplan.store.stock import intake as stock_intake


def events_wait(tx: Transaction) -> bool:
    """Whether a write would begin by taking something in."""
    return intake.waiting(tx) or stock_intake.waiting(tx)


class Database(Connections):
    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """A transaction in which to decide something about orders, stock, plans or jobs.

        So a change made by plain SQL counts from the moment of its commit, whether or not the daemon
        has seen it.
        """
        with self.plain_write() as tx:
            restored = feeds.keep(tx)
            tx.taken_in = intake.catch_up(tx, afresh=ORDERS in restored)
            tx.taken_in += stock_intake.catch_up(tx, afresh=COUNTS in restored)
            reconcile(tx)
            yield tx
            reconcile(tx)
