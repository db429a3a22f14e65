"""The stored settings. Every version is kept, and every process reads the last from the database."""

from typing import Literal

from sqlalchemy import delete, insert, select

from sawplan.settings import Settings
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import settings_file, settings_versions
from sawplan.store.floor import saws

Source = Literal["file", "api", "default"]


def add_version(tx: Transaction, settings: Settings, actor: str, source: Source) -> None:
    row = {"at": tx.now, "actor": actor, "source": source, "document": settings.to_json()}
    tx.execute(insert(settings_versions), row)
    tx.reread_settings()
    saws.register(tx)


def last_file(tx: Transaction) -> Settings | None:
    """The daemon's file as it was when it last counted. What differs from that is an edit."""
    document = tx.execute(select(settings_file.c.document)).scalar()
    return None if document is None else Settings.from_json(document)


def file_warning(tx: Transaction) -> str | None:
    return tx.execute(select(settings_file.c.warning)).scalar()


def note_file(tx: Transaction, counted: Settings | None, warning: str | None) -> None:
    tx.execute(delete(settings_file))
    tx.execute(insert(settings_file).values(id=1, document=counted and counted.to_json(), warning=warning))
