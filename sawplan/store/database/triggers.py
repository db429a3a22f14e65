"""The tables that other programs write, and the triggers that turn their SQL into events.

The triggers are made from these descriptions, and not by a migration, because a program that drops and
recreates its table takes them with it. `feeds.py` puts them back.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlalchemy import Table

from sawplan.cutting.model.line import DESCRIPTION, MAX_NAME
from sawplan.store.database.connections import CHANNEL
from sawplan.store.database.tables import board_stock, order_lines

SILENT = ""
"""As the actor in `acting`, it makes the triggers write nothing, and lets old records be removed."""

KEY_LENGTH = 2 * MAX_NAME + 2
"""One more than the longest name, so that a key which was cut short is never a valid one."""


@dataclass(frozen=True)
class Feed:
    table: Table
    subject: str
    """Its events are SUBJECT_added, _changed, _renamed and _deleted. A line's go in `events.line`."""
    key: tuple[str, ...]
    values: tuple[str, ...]
    """The columns whose change is an event. Its detail has them as text, under `old` and `new`."""
    required: tuple[str, ...]
    """The values that a recreated table must have. Other missing columns are added."""
    statuses: Mapping[str, str] = field(default_factory=dict)
    """If set, a change of `status` is an event too: of this kind, or else SUBJECT_resumed."""

    @property
    def name(self) -> str:
        return self.table.name

    def key_sql(self, row: str = "") -> str:
        """A row's key as one text. A recreated table may have any types, and no `name` to trust."""
        prefix = row and f"{row}."
        parts = (f"coalesce(trim(CAST({prefix}{column} AS TEXT)), '')" for column in self.key)
        joined = " || '/' || ".join(parts)
        return f"substr({joined}, 1, {KEY_LENGTH})"


ORDERS = Feed(
    order_lines,
    subject="line",
    key=("order_no", "line_no"),
    values=("material", "length", "width", "quantity", "due", "priority", "grain", "customer", *DESCRIPTION),
    required=("material", "length", "width", "quantity"),
    statuses={"held": "line_held", "cancelled": "line_cancelled", "completed": "line_closed"},
)

COUNTS = Feed(
    board_stock,
    subject="count",
    key=("material", "length", "width"),
    values=("material", "length", "width", "quantity"),
    required=("quantity",),
)

FEEDS = (ORDERS, COUNTS)


class Triggers:
    """The SQL of one feed's triggers on one kind of database."""

    def __init__(self, feed: Feed, on_sqlite: bool) -> None:
        self._feed, self._on_sqlite = feed, on_sqlite
        self._json = "json_object" if on_sqlite else "json_build_object"
        self._unlike = "IS NOT" if on_sqlite else "IS DISTINCT FROM"
        self._now = "strftime('%Y-%m-%d %H:%M:%f000', 'now')" if on_sqlite else "clock_timestamp()"
        self._outsider = "'sql'" if on_sqlite else "'sql:' || session_user"

    @property
    def names(self) -> list[str]:
        return [f"{self._feed.name}_{suffix}" for suffix in self._definitions()]

    def statements(self, schema: str = "") -> list[str]:
        """They first drop the old triggers, which may have gone with a table that was renamed."""
        table, statements = self._feed.name, []
        for name, (moment, body) in zip(self.names, self._definitions().values(), strict=True):
            steps = "".join(f"{step}; " for step in body)
            if self._on_sqlite:
                statements += [
                    f"DROP TRIGGER IF EXISTS {name}",
                    f"CREATE TRIGGER {name} {moment} ON {table} BEGIN {steps}END",
                ]
                continue
            each = "STATEMENT" if "TRUNCATE" in moment else "ROW"
            statements += [
                f"DROP FUNCTION IF EXISTS {name}() CASCADE",
                # With its owner's rights, so that an ERP's role needs none beyond its own table.
                f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER "
                f"SET search_path = {schema}, pg_temp AS $$ BEGIN {steps}"
                # A transaction that has notified cannot be prepared for a two-phase commit.
                f"IF current_setting('max_prepared_transactions') = '0' THEN NOTIFY {CHANNEL}; END IF; "
                "RETURN NULL; END $$",
                f"CREATE TRIGGER {name} {moment} ON {table} FOR EACH {each} EXECUTE FUNCTION {name}()",
                # Logical replication skips ordinary triggers.
                f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {name}",
            ]
        return statements

    def as_if_inserted(self, condition: str) -> str:
        """Writes the event of an insert for each row, called NEW, that meets the condition."""
        return self._event("added", "NEW", source=f"FROM {self._feed.name} AS NEW", when=condition)

    def _definitions(self) -> dict[str, tuple[str, list[str]]]:
        """When each trigger fires, and its statements."""
        feed, table = self._feed, self._feed.name
        renamed = f"{feed.key_sql('OLD')} <> {feed.key_sql('NEW')}"
        changed = " OR ".join(f"({self._differs(column)})" for column in feed.values)
        update = [
            self._event("renamed", "OLD", "NEW", when=renamed),
            self._event("changed", "OLD", "NEW", when=f"NOT {renamed} AND ({changed})"),
            *([self._event("status", "NEW", when=self._differs("status"))] if feed.statuses else []),
        ]
        definitions = {
            "insert": ("AFTER INSERT", [self._event("added", "NEW")]),
            "update": ("AFTER UPDATE", update),
            "delete": ("AFTER DELETE", [self._event("deleted", "OLD")]),
        }
        others = f"FROM {table} AS other"
        if not self._on_sqlite:
            return definitions | {
                "truncate": ("BEFORE TRUNCATE", [self._event("deleted", "other", source=others)])
            }
        if "id" not in feed.table.c:
            return definitions
        # REPLACE removes the row that has the same id, and fires no trigger for that.
        same_id = f"other.rowid = NEW.rowid AND {feed.key_sql('other')} <> {feed.key_sql('NEW')}"
        displace = self._event("deleted", "other", source=others, when=same_id)
        # In a recreated table, `id` may be a plain column.
        definitions["insert"][1].append(
            f"UPDATE {table} SET id = rowid WHERE rowid = NEW.rowid AND NEW.id IS NULL"
        )
        return definitions | {
            "replace": ("BEFORE INSERT", [displace]),
            "renumber": ("BEFORE UPDATE", [f"{displace} AND OLD.rowid <> NEW.rowid"]),
        }

    def _event(self, change: str, *rows: str, source: str = "", when: str = "1 = 1") -> str:
        feed, row = self._feed, rows[-1]
        kind = f"'{feed.subject}_{change}'"
        if change == "status":
            cases = " ".join(f"WHEN '{status}' THEN '{kind}'" for status, kind in feed.statuses.items())
            kind = f"CASE CAST(NEW.status AS TEXT) {cases} ELSE '{feed.subject}_resumed' END"
        detail = [f"'{'new' if each == 'NEW' else 'old'}', {self._values(each)}" for each in rows]
        if change == "renamed":
            detail.append(f"'from', {feed.key_sql('OLD')}")
        if feed.statuses and change in ("added", "status"):
            detail.append("'status', coalesce(CAST(NEW.status AS TEXT), 'new')")
        line = feed.key_sql(row) if feed.subject == "line" else "NULL"
        return (
            f"INSERT INTO events (at, kind, actor, line, detail) SELECT {self._now}, {kind}, "
            f"coalesce((SELECT actor FROM acting), {self._outsider}), {line}, "
            f"{self._json}({', '.join(detail)}) {source} "
            f"WHERE NOT EXISTS (SELECT 1 FROM acting WHERE actor = '{SILENT}') AND {when}"
        )

    def _values(self, row: str) -> str:
        # As text, so that no value can make the JSON unreadable.
        cells = ", ".join(f"'{column}', CAST({row}.{column} AS TEXT)" for column in self._feed.values)
        return f"{self._json}({cells})"

    def _differs(self, column: str) -> str:
        return f"CAST(OLD.{column} AS TEXT) {self._unlike} CAST(NEW.{column} AS TEXT)"
