"""Bringing a database to this program's schema, and refusing one that is at any other."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from sawplan.bundled import bundled
from sawplan.errors import SawplanError
from sawplan.store.database import feeds
from sawplan.store.database.connections import Connections, Transaction


class SchemaError(SawplanError):
    """The database is older or newer than the program."""


def migrate(database: Connections) -> str:
    """Upgrade in one transaction, and return the revision reached."""
    config = _config()
    with database.plain_write() as tx:
        _known_revision(tx, database)
        config.attributes["connection"] = tx.connection
        command.upgrade(config, "head")
        feeds.install(tx)
    return _revisions()[0]


def require_current(database: Connections) -> None:
    with database.read() as tx:
        found = _known_revision(tx, database)
    if found != _revisions()[0]:
        state = f"is at the older schema {found}" if found else "has no Sawplan tables"
        raise SchemaError(f"The database {database} {state}; run `sawplan migrate`.")


def _known_revision(tx: Transaction, database: Connections) -> str | None:
    found = MigrationContext.configure(tx.connection).get_current_revision()
    if found is not None and found not in _revisions():
        raise SchemaError(
            f"The database {database} is at schema {found}, which is newer than this program's "
            f"{_revisions()[0]}; upgrade Sawplan, or restore a backup from before the upgrade."
        )
    return found


def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    return config
