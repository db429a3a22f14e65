"""Keeping the tables that other programs write in working order, whatever those programs do to them.

Each write transaction compares a signature from the catalogue with the one last seen. If it differs, the
table gets back its columns and triggers, and its rows are read afresh. No row or column is ever dropped.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Column, CursorResult, Row, TextClause, delete, exc, insert, select, text, update

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import UtcDateTime, acting, events, feeds
from sawplan.store.database.triggers import FEEDS, Feed, Triggers

_RETRY_SECONDS = 3


class _Unfit(Exception):
    """The table cannot be used. The message says why, and what to do."""


@dataclass(frozen=True)
class _Catalogue:
    """The questions that each kind of database is asked, about the table `:name`."""

    signature: str
    """An expression over a row of `feeds`."""
    columns: TextClause
    triggers: TextClause
    unique_keys: TextClause


_SQLITE = _Catalogue(
    signature="(SELECT CAST(schema_version AS TEXT) FROM pragma_schema_version)",
    columns=text(
        "SELECT lower(c.name), lower(c.type) FROM sqlite_master AS t, pragma_table_xinfo(t.name) AS c "
        "WHERE t.type = 'table' AND lower(t.name) = :name"
    ),
    triggers=text("SELECT name FROM sqlite_master WHERE type = 'trigger' AND lower(tbl_name) = :name"),
    unique_keys=text(
        "SELECT group_concat(lower(c.name)) FROM pragma_index_list(:name) AS i, "
        'pragma_index_info(i.name) AS c WHERE i."unique" GROUP BY i.name'
    ),
)
_POSTGRESQL = _Catalogue(
    # A trigger's xmin shows that it was disabled, even if it has been enabled again since.
    signature="""concat(to_regclass(feeds.name)::oid,
        (SELECT array_agg(xmin::text ORDER BY oid) FROM pg_trigger WHERE tgrelid = to_regclass(feeds.name)),
        (SELECT array_agg(xmin::text ORDER BY attnum) FROM pg_attribute
         WHERE attrelid = to_regclass(feeds.name) AND attnum > 0))""",
    columns=text(
        "SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute JOIN pg_class ON oid = attrelid "
        "WHERE oid = to_regclass(:name) AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped"
    ),
    triggers=text("SELECT tgname FROM pg_trigger WHERE tgrelid = to_regclass(:name) AND tgenabled = 'A'"),
    unique_keys=text(
        "SELECT string_agg(attname, ',') FROM pg_index JOIN pg_attribute ON attrelid = indrelid "
        "AND attnum = ANY(indkey) WHERE indrelid = to_regclass(:name) AND indisunique GROUP BY indexrelid"
    ),
)


def install(tx: Transaction, upgraded: bool) -> None:
    """A new table for any that is missing; and after an upgrade, this version's triggers."""
    for feed in FEEDS:
        feed.table.create(tx.connection, checkfirst=True)
    if not upgraded:
        return
    tx.execute(delete(feeds))
    for feed in FEEDS:
        with suppress(_Unfit):  # `keep` will say so.
            _restore(tx, feed, always=True)
        tx.execute(insert(feeds).values(name=feed.name, signature="", checked_at=tx.now))


def disturbed(tx: Transaction) -> list[Feed]:
    """The feeds that `keep` has work on."""
    query = text(
        f"SELECT name, fault, checked_at, signature <> {_catalogue(tx).signature} AS altered FROM feeds"
    )

    def due(row: Row[Any]) -> bool:
        waited = abs((tx.now - row.checked_at).total_seconds())
        return bool(row.altered or (row.fault and waited >= _RETRY_SECONDS))

    names = {row.name for row in tx.execute(query.columns(checked_at=UtcDateTime)) if due(row)}
    return [feed for feed in FEEDS if feed.name in names]


def keep(tx: Transaction) -> list[Feed]:
    """Restore what has been disturbed. Returns the feeds that may have changed with no event."""
    found, restored = disturbed(tx), []
    # SQLite has one signature for all its tables, so mending one alters that of the others.
    together = list(FEEDS) if found and tx.on_sqlite else []
    for feed in together or found:
        _sign(tx, [feed])  # First, so that a change during the check is seen next time.
        fault = None
        try:
            if _restore(tx, feed):
                _sign(tx, together or [feed])
                event = {"kind": "table_restored", "actor": "sawplan", "detail": {"table": feed.name}}
                tx.execute(insert(events).values(at=tx.now, handled_at=tx.now, **event))
            restored.append(feed)
        except _Unfit as unfit:
            fault = str(unfit)
        tx.execute(update(feeds).filter_by(name=feed.name).values(fault=fault, checked_at=tx.now))
    return restored


def faults(tx: Transaction) -> dict[str, str]:
    """Why each table that cannot be used cannot, by its name."""
    return dict(tx.execute(select(feeds.c.name, feeds.c.fault).where(feeds.c.fault.is_not(None))).all())


@contextmanager
def acting_as(tx: Transaction, actor: str) -> Iterator[None]:
    """Have the triggers name this actor."""
    tx.execute(insert(acting), {"actor": actor})
    yield
    tx.execute(delete(acting))


def run(tx: Transaction, statement: str) -> CursorResult[Any]:
    """Execute SQL as it stands, with no `%` or `:` taken for a parameter."""
    return tx.connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def _sign(tx: Transaction, which: list[Feed]) -> None:
    named = feeds.c.name.in_([feed.name for feed in which])
    tx.execute(update(feeds).where(named).values(signature=text(_catalogue(tx).signature)))


def _restore(tx: Transaction, feed: Feed, always: bool = False) -> bool:
    """Says whether anything was amiss. If not, it needs no right to alter the table."""
    catalogue, triggers, named = _catalogue(tx), Triggers(feed, tx.on_sqlite), {"name": feed.name}
    found: dict[str, str] = dict(tx.execute(catalogue.columns, named).all())
    _require_shape(tx, feed, found)
    alterations = [f"ALTER TABLE {feed.name} {change}" for change in _alterations(tx, feed, found)]
    firing = set(tx.execute(catalogue.triggers, named).scalars())
    if not (always or alterations) and firing.issuperset(triggers.names):
        return False
    try:
        with tx.connection.begin_nested():
            schema = "" if tx.on_sqlite else run(tx, "SELECT quote_ident(current_schema())").scalar_one()
            for statement in (
                *alterations,
                *triggers.statements(schema),
                f"DROP INDEX IF EXISTS {feed.name}_key",
                f"CREATE INDEX {feed.name}_key ON {feed.name} (({feed.key_sql()}))",
            ):
                run(tx, statement)
            if tx.on_sqlite and "id" in feed.table.c:
                run(tx, f"UPDATE {feed.name} SET id = rowid WHERE id IS NULL")
            _make_unique(tx, feed)
    except exc.DBAPIError as error:
        if error.connection_invalidated:
            raise
        cause = str(error.orig).partition("\n")[0]
        raise _Unfit(
            f"has lost its triggers, and they cannot be put back: {cause}. "
            "Sawplan's role must own the table, and be able to lock it"
        ) from None
    return True


def _require_shape(tx: Transaction, feed: Feed, found: dict[str, str]) -> None:
    if not found:
        raise _Unfit("is missing; create it again, or run `sawplan migrate` for an empty one")
    if missing := [column for column in feed.key + feed.required if column not in found]:
        raise _Unfit(
            f"has no column {', '.join(missing)}; create it with {', '.join(feed.key + feed.required)}"
        )
    for column in feed.key if tx.on_sqlite else ():
        # SQLite would read line 1 as 1.0, which is another line.
        if _type(tx, feed.table.c[column]) == "text" and found[column].startswith(
            ("real", "float", "double")
        ):
            raise _Unfit(f"keeps {column} as a decimal number; create that column as text")


def _alterations(tx: Transaction, feed: Feed, found: dict[str, str]) -> Iterator[str]:
    for column in feed.table.columns:
        name, kind = column.name, _type(tx, column)
        if name in found:
            # A narrower type would refuse or round what Sawplan writes. SQLite's types do neither.
            if not (tx.on_sqlite or column.primary_key or column.computed or found[name] in (kind, "text")):
                yield f"ALTER COLUMN {name} TYPE {kind} USING CAST({name} AS {kind})"
        elif column.computed:
            kept = "VIRTUAL" if tx.on_sqlite else "STORED"
            yield f"ADD COLUMN {name} {kind} GENERATED ALWAYS AS ({column.computed.sqltext}) {kept}"
        elif column.primary_key:
            yield f"ADD COLUMN {name} {kind if tx.on_sqlite else 'bigserial'}"
        else:
            default = getattr(column.server_default, "arg", None)
            yield f"ADD COLUMN {name} {kind}" + (f" DEFAULT '{default}'" if default else "")


def _make_unique(tx: Transaction, feed: Feed) -> None:
    """Upserts need it. Rows that share a key forbid it, and are rejected one by one instead."""
    keys = tx.execute(_catalogue(tx).unique_keys, {"name": feed.name}).scalars()
    if not any(set((key or "").split(",")) == set(feed.key) for key in keys.all()):
        with suppress(exc.IntegrityError), tx.connection.begin_nested():
            run(tx, f"DROP INDEX IF EXISTS {feed.name}_unique")
            run(tx, f"CREATE UNIQUE INDEX {feed.name}_unique ON {feed.name} ({', '.join(feed.key)})")


def _type(tx: Transaction, column: Column[Any]) -> str:
    return column.type.compile(tx.connection.dialect).lower()


def _catalogue(tx: Transaction) -> _Catalogue:
    return _SQLITE if tx.on_sqlite else _POSTGRESQL
