"""What the last restore left behind: a number from which jobs count, and a question for a person."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime

from sqlalchemy import select

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import recovery


@dataclass(frozen=True)
class Restore:
    restored_at: datetime
    backup_at: datetime
    """What was cut after this moment is not in the database."""
    first_job: int
    last_known: Mapping[str, int]
    """Parts cut by the database that was replaced, of the lines on which it and the backup differ."""


def unconfirmed(tx: Transaction) -> Restore | None:
    """While there is one, no job is released."""
    query = select(*(recovery.c[field.name] for field in fields(Restore)))
    row = tx.execute(query.where(recovery.c.confirmed_at.is_(None))).first()
    return Restore(*row) if row else None


def first_job(tx: Transaction) -> int:
    """Lower numbers may have gone to jobs that the backup does not know."""
    return tx.execute(select(recovery.c.first_job)).scalar() or 1
