"""Rows from one database into another at the same schema, whichever kind each of them is."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import (
    JSON,
    ColumnElement,
    Select,
    Table,
    TableClause,
    Text,
    cast,
    column,
    delete,
    exc,
    func,
    insert,
    inspect,
    select,
    table,
)

from sawplan.store.database import feeds
from sawplan.store.database.connections import Transaction
from sawplan.store.database.phrases import ReasonText
from sawplan.store.database.tables import acting, metadata
from sawplan.store.database.triggers import FEEDS, SILENT

_BATCH = 200
_AS_TEXT = JSON | ReasonText
"""That keeps a JSON null apart from no value, and reads no column that an older schema lacks."""


def replace_all(source: Transaction, target: Transaction) -> None:
    """Make the target's tables equal to the source's. What has been granted on them stays."""
    present = set(inspect(source.connection).get_table_names()) - {acting.name}
    tables = [each for each in metadata.sorted_tables if each.name in present]
    fed = [each for each in tables if any(each is feed.table for feed in FEEDS)]
    own = [each for each in tables if each not in fed]
    allow_pauses(source)
    allow_pauses(target)
    with feeds.acting_as(target, SILENT):
        _empty(target, own)
        for each in fed:
            _replace_feed(source, target, each)
        for each in own:
            copy(source, target, each)
    if not target.on_sqlite:
        for each in tables:
            _number_on(target, each)


def copy(source: Transaction, target: Transaction, rows_of: Table, *conditions: ColumnElement[bool]) -> None:
    """The columns are those that the source has, since it may be at an older schema."""
    present = _column_names(source, rows_of)
    columns = [each for each in rows_of.columns if each.name in present]
    read = [_as_text(each) if isinstance(each.type, _AS_TEXT) else each for each in columns]
    written = [column(each.name, None if isinstance(each.type, _AS_TEXT) else each.type) for each in columns]
    query = select(*read).where(*conditions).order_by(*rows_of.primary_key)
    _transfer(source, query, target, table(rows_of.name, *written))


def allow_pauses(tx: Transaction) -> None:
    """PostgreSQL would take the wait for the other database for a frozen process."""
    if not tx.on_sqlite:
        feeds.run(tx, "SET LOCAL idle_in_transaction_session_timeout = '10min'")


def _replace_feed(source: Transaction, target: Transaction, feed: Table) -> None:
    """Another program may have made the table anew, with any columns, types and rows. No row is lost."""
    computed = {each.name for each in feed.columns if each.computed}
    names = {key: name for key, name in _column_names(source, feed).items() if key not in computed}
    query = select(*(_as_text(column(name)) for name in names.values())).select_from(table(feed.name))
    if "id" in names:
        query = query.order_by(column(names["id"]))
    feed.create(target.connection, checkfirst=True)
    present = _column_names(target, feed)
    destination = table(feed.name, *(column(present.get(key, name)) for key, name in names.items()))
    quote = target.connection.dialect.identifier_preparer.quote
    try:
        with target.connection.begin_nested():
            target.execute(delete(destination))
            for name in (name for key, name in names.items() if key not in present):
                feeds.run(target, f"ALTER TABLE {feed.name} ADD COLUMN {quote(name)} TEXT")
            _transfer(source, query, target, destination)
    except (exc.IntegrityError, exc.DataError):
        # As text, any row can be held. `feeds.keep` makes a working table of this one.
        definitions = ", ".join(f"{quote(each.name)} TEXT" for each in destination.columns)
        feeds.run(target, f"DROP TABLE {feed.name}")
        feeds.run(target, f"CREATE TABLE {feed.name} ({definitions})")
        _transfer(source, query, target, destination)


def _transfer(
    source: Transaction, query: Select[*tuple[Any, ...]], target: Transaction, into: TableClause
) -> None:
    with source.execute(query, execution_options={"yield_per": _BATCH}) as found:
        for batch in found.partitions(_BATCH):
            rows: list[Mapping[str, Any]] = [dict(zip(into.c.keys(), row, strict=True)) for row in batch]
            target.execute(insert(into), rows)


def _empty(tx: Transaction, tables: list[Table]) -> None:
    if tx.on_sqlite:
        for each in reversed(tables):
            tx.execute(delete(each))
    else:
        feeds.run(tx, f"TRUNCATE {', '.join(each.name for each in tables)}")


def _number_on(tx: Transaction, numbered: Table) -> None:
    """PostgreSQL's counter does not follow ids that it was given."""
    key = numbered.autoincrement_column
    if key is None or key.name not in _column_names(tx, numbered):
        return
    if counter := tx.execute(select(func.pg_get_serial_sequence(numbered.name, key.name))).scalar():
        tx.execute(select(func.setval(counter, func.greatest(func.max(key), 0) + 1, False)))


def _column_names(tx: Transaction, of: Table) -> dict[str, str]:
    """By their lower case, which is all that SQLite tells apart."""
    names = feeds.run(tx, f"SELECT * FROM {of.name} WHERE 1 = 0").keys()
    return {name.lower(): name for name in names}


def _as_text(value: ColumnElement[Any]) -> ColumnElement[str]:
    return cast(value, Text).label(None)
