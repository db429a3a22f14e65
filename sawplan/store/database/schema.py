"""Bringing a database to this program's schema, and refusing one that is at any other."""

from sqlalchemy import inspect

from sawplan.bundled import bundled
from sawplan.errors import SawplanError
from sawplan.store.database import feeds
from sawplan.store.database.connections import Connections, Transaction
from sawplan.store.database.tables import metadata

LABEL = "file_label"
"""The table that only a backup or an archive has."""


class SchemaError(SawplanError):
    """The database is older or newer than the program, or is not one that it can use."""


def migrate(database: Connections) -> str:
    """Upgrade in one transaction, and return the revision reached."""
    with database.plain_write() as tx:
        _require_unlabelled(tx, database)
        if (before := revision(tx, database)) is None:
            _require_room(tx, database)
        upgrade(tx, "head")
        feeds.install(tx, upgraded=before != newest())
    return newest()


def upgrade(tx: Transaction, to: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    config.attributes["connection"] = tx.connection
    command.upgrade(config, to)


def require_current(database: Connections) -> None:
    with database.read() as tx:
        _require_unlabelled(tx, database)
        found = revision(tx, database)
    if found != newest():
        state = f"is at the older schema {found}" if found else "has no Sawplan tables"
        raise SchemaError(f"The database {database} {state}; run `sawplan migrate`.")


def is_plant(tx: Transaction) -> bool:
    """Whether it has Sawplan's tables, at any schema."""
    return all(map(inspect(tx.connection).has_table, ("alembic_version", "settings_versions", "plan_spans")))


def newest() -> str:
    return _revisions()[0]


def _require_unlabelled(tx: Transaction, database: Connections) -> None:
    if database.is_sqlite and inspect(tx.connection).has_table(LABEL):
        if tx.connection.exec_driver_sql(f"SELECT kind FROM {LABEL}").scalar() == "archive":
            raise SchemaError(f"{database} is an archive; read it with `sawplan plans --archive FILE`.")
        raise SchemaError(
            f"{database} is a backup, and does not know what was cut since. "
            f"Run `sawplan restore {database.url.database}` first."
        )


def _require_room(tx: Transaction, database: Connections) -> None:
    """Refuse a first migration that would meet another program's tables, or could not store every name."""
    inspector = inspect(tx.connection)
    present = {name.lower() for name in (*inspector.get_table_names(), *inspector.get_view_names())}
    if taken := sorted(present & {*metadata.tables, "current_plan", "line_progress", "stock_levels"}):
        raise SchemaError(f"The database {database} already has {', '.join(taken)}. {_apart(database)}")
    if not database.is_sqlite:
        encoding = tx.connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding != "UTF8":
            raise SchemaError(
                f"The database {database} has the encoding {encoding}, and Sawplan needs UTF8. "
                "Make one with CREATE DATABASE sawplan ENCODING 'UTF8' TEMPLATE template0."
            )


def _apart(database: Connections) -> str:
    if database.is_sqlite:
        return "Give Sawplan a file of its own."
    return (
        "Give Sawplan a database of its own, or a schema: run CREATE SCHEMA sawplan, and end its address "
        "with ?options=-csearch_path%3Dsawplan."
    )


def revision(tx: Transaction, database: Connections) -> str | None:
    """None for an empty database. One that this program does not know is refused."""
    if not inspect(tx.connection).has_table("alembic_version"):
        return None
    found: str | None = tx.connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if found is not None and found not in _revisions():
        if not inspect(tx.connection).has_table("order_lines"):
            raise SchemaError(
                f"The database {database} has another program's alembic_version. {_apart(database)}"
            )
        raise SchemaError(
            f"The database {database} is at schema {found}, which is newer than this program's "
            f"{newest()}; upgrade Sawplan, or restore a backup from before the upgrade."
        )
    return found


def _revisions() -> list[str]:
    """Newest first. They are read from the files' names, since Alembic is slow to load."""
    return sorted((file.name[:4] for file in bundled("migrations").glob("versions/[0-9]*.py")), reverse=True)
