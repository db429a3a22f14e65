"""The schema. A test holds the migrations, which also make the views, equal to these tables."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    ColumnElement,
    Computed,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Numeric,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
    text,
)

from sawplan.cutting import DESCRIPTION
from sawplan.store.database.phrases import reason_columns


class UtcDateTime(TypeDecorator[datetime]):
    """A time in UTC. SQLite keeps no zone, so one is put back on the way out."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


# SQLite numbers rows by itself only in a column called INTEGER, which holds 64 bits there.
Id = BigInteger().with_variant(Integer, "sqlite")


def _required(name: str, *definition: Any, **options: Any) -> Column[Any]:
    return Column(name, *definition, nullable=False, **options)


def _partial(name: str, column: str, where: str, *, unique: bool = False) -> Index:
    """An index of the few rows that are live, so that history costs them nothing."""
    return Index(name, column, unique=unique, sqlite_where=text(where), postgresql_where=text(where))


def unindexed(column: ColumnElement[str]) -> ColumnElement[str]:
    """The same text, written so that a condition on it cannot use the column's index."""
    return column.concat("")


metadata = MetaData()

# What other systems write: in millimetres, and loosely typed so that a bad row can be told why.
order_lines = Table(
    "order_lines",
    metadata,
    Column("id", Id, primary_key=True),
    _required("order_no", Text),
    _required("line_no", Text),
    Column("material", Text),
    Column("length", Numeric(asdecimal=False)),
    Column("width", Numeric(asdecimal=False)),
    Column("quantity", Numeric(asdecimal=False)),
    # Text, because PostgreSQL's time types either drop an offset or assume the session's zone.
    Column("due", Text),
    Column("priority", Numeric(asdecimal=False), server_default="1"),
    Column("grain", Text, server_default="none"),
    Column("customer", Text),
    _required("status", Text, server_default="new"),
    Column("reason", Text),
    Column("name", Text, Computed("trim(order_no) || '/' || trim(line_no)", persisted=True)),
    *(Column(field, Text) for field in DESCRIPTION),
    UniqueConstraint("order_no", "line_no", name="order_lines_number"),
    UniqueConstraint("name", name="order_lines_name"),
    CheckConstraint(
        "status IN ('new', 'open', 'held', 'cancelled', 'rejected', 'completed')", name="order_lines_status"
    ),
    sqlite_autoincrement=True,
)

# Counts, as other systems write them. The key is the natural one, which logical replication needs.
board_stock = Table(
    "board_stock",
    metadata,
    Column("material", Text, primary_key=True),
    Column("length", Numeric(asdecimal=False), primary_key=True),
    Column("width", Numeric(asdecimal=False), primary_key=True),
    Column("quantity", Numeric(asdecimal=False)),
    Column("reason", Text),
)

# Who is writing to order_lines, for its triggers. The row never outlives its transaction.
acting = Table("acting", metadata, Column("actor", Text, primary_key=True))

# How each table that other programs write last stood in the catalogue, and why it is unfit, if it is.
feeds = Table(
    "feeds",
    metadata,
    Column("name", Text, primary_key=True),
    _required("signature", Text),
    Column("fault", Text),
    _required("checked_at", UtcDateTime),
)

# Each line as last accepted, in tenths, with what has been cut. It outlives its row in order_lines.
lines = Table(
    "lines",
    metadata,
    Column("name", Text, primary_key=True),
    Column("order_id", Id),
    _required("status", Text),
    *reason_columns("reason"),
    Column("saw", Text),
    Column("material", Text),
    Column("length", Integer),
    Column("width", Integer),
    Column("quantity", Integer),
    Column("due", UtcDateTime),
    _required("priority", Integer),
    _required("grain", Text),
    _required("customer", Text),
    _required("cut", Integer),
    _required("damaged", Integer),
    Column("station", Integer),
    _required("arrived_at", UtcDateTime),
    Column("completed_at", UtcDateTime),
    _required("mirrored", Boolean),
    Column("decision", Text),
    _required("decided_in_row", Boolean, server_default=false()),
    Column("rush_due", UtcDateTime),
    Column("flag", Text),
    Column("missing_since", UtcDateTime),
    Column("removed_by", Text),
    _required("gives_way", Boolean, server_default=false()),
    *(_required(field, Text, server_default="") for field in DESCRIPTION),
    _required("search_text", Text, server_default=""),
    Column("import_id", Id),
    _partial("lines_by_import", "import_id", "import_id IS NOT NULL"),
    _partial("lines_missing", "missing_since", "missing_since IS NOT NULL"),
    _partial("lines_flagged", "flag", "flag IS NOT NULL"),
    Index("lines_by_status", "status", "saw"),
    Index("lines_by_completion", "completed_at"),
    Index("lines_to_mirror", "mirrored"),
    _partial("lines_at_stations", "saw", "station IS NOT NULL"),
)

# The names that a line had before, each until an event. Events and plans keep the name of their time.
former_names = Table(
    "former_names",
    metadata,
    Column("name", Text, primary_key=True),
    Column("until_event_id", Id, primary_key=True, autoincrement=False),
    _required("until", UtcDateTime),
    _required("line", Text),
    Index("former_names_by_line", "line"),
)

# Each file that added lines. `last_event_id` is the last event that it caused.
imports = Table(
    "imports",
    metadata,
    Column("id", Id, primary_key=True),
    _required("at", UtcDateTime),
    _required("actor", Text),
    _required("file", Text),
    _required("lines", Integer),
    _required("last_event_id", Id),
    Column("undone_at", UtcDateTime),
    Column("undone_by", Text),
)

# How a person said that files with these headings are to be read.
import_choices = Table(
    "import_choices",
    metadata,
    Column("signature", Text, primary_key=True),
    _required("headings", JSON),
    _required("choices", JSON),
    _required("at", UtcDateTime),
    _required("actor", Text),
)

events = Table(
    "events",
    metadata,
    Column("id", Id, primary_key=True),
    _required("at", UtcDateTime),
    _required("kind", Text),
    _required("actor", Text),
    Column("saw", Text),
    Column("line", Text),
    Column("job_id", Id),
    _required("detail", JSON),
    Column("handled_at", UtcDateTime),
    Column("reason_phrase", Text),  # Of the `reason` in `detail`.
    Index("events_by_line", "line"),
    Index("events_by_job", "job_id"),
    _partial("events_unhandled", "id", "handled_at IS NULL"),
    sqlite_autoincrement=True,
)

settings_versions = Table(
    "settings_versions",
    metadata,
    Column("id", Id, primary_key=True),
    _required("at", UtcDateTime),
    _required("actor", Text),
    _required("source", Text),
    _required("document", JSON),
)

# One row: the daemon's settings file as it last counted, and what a person should know about it now.
settings_file = Table(
    "settings_file",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("document", JSON),
    Column("warning", Text),
)

plans = Table(
    "plans",
    metadata,
    Column("id", Id, primary_key=True),
    _required("saw", Text),
    Column("previous_id", Id, ForeignKey("plans.id")),
    _required("created_at", UtcDateTime),
    _required("cause", Text),
    _required("events", Integer),
    Column("latency_seconds", Double),
    _required("planning_seconds", Double),
    _required("method", Text),
    _required("seed", Integer),
    _required("version", Text),
    _required("settings_id", Id, ForeignKey("settings_versions.id")),
    _required("start", UtcDateTime),
    _required("lines", Integer),
    _required("sheets", Id),
    _required("cost", Double),
    Column("cost_bound", Double),
    _required("waste_percent", Double),
    _required("runs", Integer),
    _required("max_open_stacks", Integer),
    _required("late_lines", Integer),
    _required("late_hours", Id),
    # Compressed JSON, and last, so that SQLite reads the summary without paging through them.
    _required("body", LargeBinary),
    _required("inputs", LargeBinary),
    Column("total_cost", Double),
    Index("plans_by_saw", "saw", "id"),
    Index("plans_by_time", "saw", "created_at"),
)

# Which plan answered an event on a saw. Until one has, `plan_id` is null.
causes = Table(
    "causes",
    metadata,
    Column("id", Id, primary_key=True),
    _required("event_id", Id, ForeignKey("events.id")),
    _required("saw", Text),
    Column("plan_id", Id, ForeignKey("plans.id")),
    Index("causes_by_plan", "plan_id", "saw"),
    Index("causes_by_event", "event_id"),
)

# A saw's plans from the first to the last each held the line. The last is null while they still do.
plan_spans = Table(
    "plan_spans",
    metadata,
    Column("line", Text, primary_key=True),
    Column("first_plan_id", Id, ForeignKey("plans.id"), primary_key=True),
    Column("last_plan_id", Id, ForeignKey("plans.id")),
    _required("saw", Text),
    _partial("plan_spans_open", "saw", "last_plan_id IS NULL"),
)

saws = Table(
    "saws",
    metadata,
    Column("name", Text, primary_key=True),
    Column("plan_id", Id, ForeignKey("plans.id")),
    _required("revision", Id),
    _required("planned_revision", Id),
    Column("free_at", UtcDateTime),
    Column("unloading", Text),
    Column("down_since", UtcDateTime),
    Column("down_until", UtcDateTime),
    Column("down_reason", Text),
    _required("prices", JSON),  # The duals.
    _required("repair_loss", Double, server_default="0"),
    _required("greedy_owed", Boolean, server_default=false()),
    _required("unsearched", JSON, server_default="[]"),
)

# What is not yet released of each saw's current plan. `position` counts from 0 in the plan's runs.
planned_runs = Table(
    "planned_runs",
    metadata,
    Column("saw", Text, primary_key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    _required("material", Text),
    _required("board_length", Integer),
    _required("board_width", Integer),
    _required("sheets", Integer),
    _required("starts_at", UtcDateTime),
    _required("ends_at", UtcDateTime),
    _required("lines", Text),
)

# When each open line finishes, as of its saw's current plan.
forecasts = Table(
    "forecasts",
    metadata,
    Column("saw", Text, primary_key=True),
    Column("line", Text, primary_key=True),
    Column("finish", UtcDateTime),
    _required("late_hours", Id),
    _required("missing", Integer, server_default="0"),  # The parts that there are no boards for.
    *reason_columns("shortage"),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True),
    _required("saw", Text),
    _required("sequence", Id),
    _required("plan_id", Id, ForeignKey("plans.id")),
    _required("state", Text),
    _required("material", Text),
    _required("board_length", Integer),
    _required("board_width", Integer),
    _required("sheets", Integer),
    _required("seconds", Double),
    _required("starts_at", UtcDateTime),
    _required("ends_at", UtcDateTime),
    _required("lines", Text),
    _required("released_at", UtcDateTime),
    Column("started_at", UtcDateTime),
    Column("overdue_at", UtcDateTime),
    Column("finished_at", UtcDateTime),
    Column("sheets_cut", Integer),
    Column("claim", Text),
    *reason_columns("note"),
    _required("run", JSON),
    Column("claimed_by", Text),
    UniqueConstraint("saw", "sequence", name="jobs_sequence"),
    CheckConstraint("state IN ('released', 'started', 'done', 'failed', 'recalled')", name="jobs_state"),
    Index("jobs_by_state", "state"),
    Index("jobs_by_finish", "finished_at"),
)

# A job's parts of each line: `planned` at release, and `cut` (good) and `damaged` once it is reported.
job_lines = Table(
    "job_lines",
    metadata,
    Column("job_id", Id, ForeignKey("jobs.id"), primary_key=True),
    Column("line", Text, primary_key=True),
    _required("station", Integer),
    _required("part_square_metres", Double),
    _required("planned", Integer),
    _required("cut", Integer),
    _required("damaged", Integer),
    Column("released_as", Text),  # The name that the saw was given, if the line has another now.
    Column("pallet", Text),  # Why the pallet has left its station: 'full' or 'freed'.
    Index("job_lines_by_line", "line"),
    Index("job_lines_by_station", "station", "job_id"),
)

IN_USE = "kind = 'board' OR kind = 'offcut' AND on_hand > 0"
"""The rows of `boards` that are more than history."""


def _board_key() -> list[Column[Any]]:
    sides = (Column(side, Integer, primary_key=True, autoincrement=False) for side in ("length", "width"))
    return [Column("material", Text, primary_key=True), *sides]


# Each board and each size of offcut, in tenths, with what is on hand. It outlives its row in board_stock.
boards = Table(
    "boards",
    metadata,
    *_board_key(),
    _required("kind", Text),
    Column("saw", Text),
    Column("cost", Double),
    Column("on_hand", Id),
    Column("source", Text),
    Column("counted", Id),
    Column("counted_at", UtcDateTime),
    Column("written", Id),
    Column("missing_since", UtcDateTime),
    _required("lacking", Id),
    _partial("boards_in_use", "saw", IN_USE),
    _partial("boards_missing", "missing_since", "missing_since IS NOT NULL"),
    _partial("boards_written", "written", "written IS NOT NULL"),
    _partial("boards_lacking", "saw", "lacking > 0"),
)

# The jobs whose reports have moved a board's stock since its last count.
stock_moves = Table(
    "stock_moves",
    metadata,
    *_board_key(),
    Column("job_id", Id, primary_key=True, autoincrement=False),
    _required("sheets", Id),  # What they have added in all, or taken if it is negative.
)

# The rows of board_stock that count for nothing, by their key as it is written.
rejected_counts = Table(
    "rejected_counts",
    metadata,
    Column("name", Text, primary_key=True),
    *reason_columns("reason", nullable=False),
    Column("missing_since", UtcDateTime),
)

# The planning that each saw is owed, and the lease of the worker that is doing it.
tasks = Table(
    "tasks",
    metadata,
    Column("saw", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    _required("wanted", Boolean),
    _required("round", Id),
    Column("worker", Text),
    Column("lease_until", UtcDateTime),
    _required("failures", Integer),
    Column("error", Text),
    Column("retry_at", UtcDateTime),
)

# One row: the daemon that runs the loop, while the others stand by.
leadership = Table(
    "leadership",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    _required("daemon", Text),
    _required("until", UtcDateTime),
)

# One row, once the database has been restored. Until it is confirmed, no job is released.
recovery = Table(
    "recovery",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    _required("restored_at", UtcDateTime),
    _required("backup_at", UtcDateTime),
    _required("first_job", Id),
    _required("last_known", JSON),
    Column("confirmed_at", UtcDateTime),
)

# The files to which history has been moved. A plan that is in one has an empty `body` and `inputs`.
archives = Table(
    "archives",
    metadata,
    Column("id", Id, primary_key=True),
    _required("at", UtcDateTime),
    _required("before", UtcDateTime),
    _required("file", Text),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Id, primary_key=True),
    _required("name", Text),
    _required("hash", Text),
    _required("role", Text),
    Column("saw", Text),
    _required("created_at", UtcDateTime),
    Column("revoked_at", UtcDateTime),
    UniqueConstraint("hash", name="tokens_hash"),
    _partial("tokens_live_name", "name", "revoked_at IS NULL", unique=True),
)

# A browser's sign-in. It acts as its token, and ends with it.
sessions = Table(
    "sessions",
    metadata,
    Column("hash", Text, primary_key=True),
    _required("token_id", Id, ForeignKey("tokens.id")),
    _required("expires_at", UtcDateTime),
)
