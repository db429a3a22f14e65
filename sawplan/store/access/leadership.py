"""Which daemon runs the loop. Two at once would only repeat work: each step is a checked transaction."""

from datetime import timedelta

from sqlalchemy import delete, insert, select

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import leadership


def leader(tx: Transaction) -> str | None:
    row = tx.execute(select(leadership).where(leadership.c.until > tx.now)).first()
    return row.daemon if row and not tx.is_beyond(row.until, tx.settings.daemon.lease_seconds) else None


def claim(tx: Transaction, daemon: str) -> bool:
    """Take the lead if it is free, or keep it for another lease."""
    if leader(tx) not in (None, daemon):
        return False
    until = tx.now + timedelta(seconds=tx.settings.daemon.lease_seconds)
    tx.execute(delete(leadership))
    tx.execute(insert(leadership).values(id=1, daemon=daemon, until=until))
    return True


def resign(tx: Transaction, daemon: str) -> None:
    tx.execute(delete(leadership).filter_by(daemon=daemon))
