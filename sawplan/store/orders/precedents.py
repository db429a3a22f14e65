"""What people chose for earlier files, kept under the signature of those files' headings."""

from dataclasses import asdict

from sqlalchemy import delete, insert, select

from sawplan.formats.orders.choices import Choices, Precedent
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import import_choices


def recall(tx: Transaction, signature: str) -> Precedent | None:
    row = tx.execute(select(import_choices).filter_by(signature=signature)).first()
    return Precedent(row.headings, Choices(**row.choices)) if row else None


def remember(tx: Transaction, signature: str, precedent: Precedent, actor: str) -> None:
    """In place of any older one. To remember that nothing was chosen is to forget."""
    tx.execute(delete(import_choices).filter_by(signature=signature))
    if precedent.choices != Choices():
        tx.execute(
            insert(import_choices).values(signature=signature, at=tx.now, actor=actor, **asdict(precedent))
        )
