"""The first schema: tables, the triggers that turn plain SQL into events, and the reporting views."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)

ORDERED = ("material", "length", "width", "quantity", "due", "priority", "grain", "customer")
PAUSED = "('held', 'cancelled')"

# For each table whose rows are a record: the columns that may be filled in once.
RECORDS = {"plans": None, "settings_versions": None, "events": "handled_at", "causes": "plan_id"}
SAID = {
    "events": ("id", "at", "kind", "actor", "saw", "line", "job_id", "detail"),
    "causes": ("id", "event_id", "saw"),
}

CURRENT_PLAN = """
CREATE VIEW current_plan AS
SELECT saw, row_number() OVER (PARTITION BY saw ORDER BY part, place) AS position, plan_id, job_id, state,
       material, round(board_length / 10.0, 1) AS board_length, round(board_width / 10.0, 1) AS board_width,
       sheets, starts_at, ends_at, lines
FROM (
    SELECT saw, 0 AS part, sequence AS place, plan_id, id AS job_id, state,
           material, board_length, board_width, sheets, starts_at, ends_at, lines
    FROM jobs WHERE state IN ('released', 'started')
    UNION ALL
    SELECT saw, 1, position, plan_id, NULL, 'planned',
           material, board_length, board_width, sheets, starts_at, ends_at, lines
    FROM planned_runs JOIN saws ON saws.name = planned_runs.saw
) AS work
"""

LINE_PROGRESS = """
CREATE VIEW line_progress AS
SELECT lines.name AS line, order_lines.order_no, order_lines.line_no, lines.status, lines.reason, lines.saw,
       lines.customer, lines.material,
       round(lines.length / 10.0, 1) AS length, round(lines.width / 10.0, 1) AS width,
       lines.quantity, lines.cut, lines.damaged, lines.station, lines.priority, lines.due,
       forecasts.finish AS expected_finish, forecasts.late_hours, lines.arrived_at, lines.completed_at
FROM lines
LEFT JOIN order_lines ON order_lines.id = lines.order_id
LEFT JOIN forecasts ON forecasts.saw = lines.saw AND forecasts.line = lines.name AND lines.status = 'open'
"""


def upgrade() -> None:
    _create_tables()
    on_sqlite = op.get_bind().dialect.name == "sqlite"
    for statement in (
        *(_sqlite_triggers() if on_sqlite else _postgresql_triggers()),
        CURRENT_PLAN,
        LINE_PROGRESS,
    ):
        op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})


def _differ(columns: tuple[str, ...], unlike: str) -> str:
    return " OR ".join(f"CAST(OLD.{c} AS TEXT) {unlike} CAST(NEW.{c} AS TEXT)" for c in columns)


def _order_events(build_json: str, unlike: str, now: str, outsider: str) -> dict[str, list[str]]:
    """For each operation on order_lines, the statements that write its events."""

    def event(kind: str, name: str, *rows: str, when: str = "1 = 1") -> str:
        # As text, so that no value can make the JSON unreadable.
        cells = {row: ", ".join(f"'{c}', CAST({row}.{c} AS TEXT)" for c in ORDERED) for row in rows}
        detail = ", ".join(f"'{row.lower()}', {build_json}({cells[row]})" for row in rows)
        return (
            f"INSERT INTO events (at, kind, actor, line, detail) SELECT {now}, {kind}, "
            f"coalesce((SELECT actor FROM acting), {outsider}), {name}.name, "
            f"{build_json}({detail}) WHERE {when};"
        )

    # Sawplan shows a line's status by copying it from `lines`. Any other change of status is news.
    restated = (
        f"OLD.status <> NEW.status AND (OLD.status IN {PAUSED} OR NEW.status IN {PAUSED} "
        f"OR NEW.status {unlike} (SELECT status FROM lines WHERE name = NEW.name))"
    )
    status_kind = (
        "CASE NEW.status WHEN 'held' THEN 'line_held' WHEN 'cancelled' THEN 'line_cancelled' "
        "ELSE 'line_resumed' END"
    )
    same, renamed = "OLD.name = NEW.name", "OLD.name <> NEW.name"
    return {
        "INSERT": [event("'line_added'", "NEW", "NEW")],
        "DELETE": [event("'line_deleted'", "OLD", "OLD")],
        "UPDATE": [
            event("'line_deleted'", "OLD", "OLD", when=renamed),
            event("'line_added'", "NEW", "NEW", when=renamed),
            event("'line_changed'", "NEW", "OLD", "NEW", when=f"{same} AND ({_differ(ORDERED, unlike)})"),
            event(status_kind, "NEW", when=f"{same} AND {restated}"),
        ],
    }


def _rewritten(table: str, unlike: str) -> str:
    """The condition under which an update changes what a row says."""
    once = RECORDS[table]
    return f"OLD.{once} IS NOT NULL OR {_differ(SAID[table], unlike)}" if once else "1 = 1"


def _sqlite_triggers() -> list[str]:
    now = "strftime('%Y-%m-%d %H:%M:%f000', 'now')"
    statements = [
        f"CREATE TRIGGER order_lines_{operation.lower()} AFTER {operation} ON order_lines "
        f"BEGIN {' '.join(body)} END"
        for operation, body in _order_events("json_object", "IS NOT", now, "'sql'").items()
    ]
    for table in RECORDS:
        refuse = f"BEGIN SELECT RAISE(ABORT, 'rows of {table} are a record, and cannot be changed'); END"
        statements += [
            f"CREATE TRIGGER {table}_update BEFORE UPDATE ON {table} "
            f"WHEN {_rewritten(table, 'IS NOT')} {refuse}",
            f"CREATE TRIGGER {table}_delete BEFORE DELETE ON {table} {refuse}",
            # INSERT OR REPLACE deletes without firing the trigger above.
            f"CREATE TRIGGER {table}_replace BEFORE INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id) {refuse}",
        ]
    return statements


def _postgresql_triggers() -> list[str]:
    unlike, outsider = "IS DISTINCT FROM", "'sql:' || session_user"
    bodies = _order_events("json_build_object", unlike, "clock_timestamp()", outsider)
    bodies["TRUNCATE"] = [
        "INSERT INTO events (at, kind, actor, line, detail) "
        f"SELECT clock_timestamp(), 'line_deleted', {outsider}, name, json_build_object() FROM order_lines;"
    ]
    schema = op.get_bind().exec_driver_sql("SELECT quote_ident(current_schema())").scalar_one()
    statements = []
    for operation, body in bodies.items():
        name = f"order_lines_{operation.lower()}"
        timing, each = ("BEFORE", "STATEMENT") if operation == "TRUNCATE" else ("AFTER", "ROW")
        statements += [
            # With its owner's rights, so that an ERP's role needs none beyond order_lines.
            f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER "
            f"SET search_path = {schema}, pg_temp "
            f"AS $$ BEGIN {' '.join(body)} NOTIFY sawplan; RETURN NULL; END $$",
            f"CREATE TRIGGER {name} {timing} {operation} ON order_lines "
            f"FOR EACH {each} EXECUTE FUNCTION {name}()",
        ]
    statements.append(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE integrity_constraint_violation "
        "USING MESSAGE = 'rows of ' || TG_TABLE_NAME || ' are a record, and cannot be changed'; END $$"
    )
    for table in RECORDS:
        refuse = "EXECUTE FUNCTION refuse_change()"
        statements += [
            f"CREATE TRIGGER {table}_update BEFORE UPDATE ON {table} "
            f"FOR EACH ROW WHEN ({_rewritten(table, unlike)}) {refuse}",
            f"CREATE TRIGGER {table}_delete BEFORE DELETE OR TRUNCATE ON {table} FOR EACH STATEMENT {refuse}",
        ]
    return statements


def _create_tables() -> None:
    op.create_table("acting", sa.Column("actor", sa.Text(), nullable=False), sa.PrimaryKeyConstraint("actor"))
    op.create_table(
        "events",
        sa.Column("id", ID, nullable=False),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("saw", sa.Text()),
        sa.Column("line", sa.Text()),
        sa.Column("job_id", ID),
        sa.Column("detail", sa.JSON(), nullable=False),
        sa.Column("handled_at", MOMENT),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_index("events_by_job", "events", ["job_id"])
    op.create_index("events_by_line", "events", ["line"])
    op.create_index(
        "events_unhandled",
        "events",
        ["id"],
        sqlite_where=sa.text("handled_at IS NULL"),
        postgresql_where=sa.text("handled_at IS NULL"),
    )
    op.create_table(
        "forecasts",
        sa.Column("saw", sa.Text(), nullable=False),
        sa.Column("line", sa.Text(), nullable=False),
        sa.Column("finish", MOMENT),
        sa.Column("late_hours", ID, nullable=False),
        sa.PrimaryKeyConstraint("saw", "line"),
    )
    op.create_table(
        "leadership",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("daemon", sa.Text(), nullable=False),
        sa.Column("until", MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "lines",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("order_id", ID),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("saw", sa.Text()),
        sa.Column("material", sa.Text()),
        sa.Column("length", sa.Integer()),
        sa.Column("width", sa.Integer()),
        sa.Column("quantity", sa.Integer()),
        sa.Column("due", MOMENT),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("grain", sa.Text(), nullable=False),
        sa.Column("customer", sa.Text(), nullable=False),
        sa.Column("cut", sa.Integer(), nullable=False),
        sa.Column("damaged", sa.Integer(), nullable=False),
        sa.Column("station", sa.Integer()),
        sa.Column("arrived_at", MOMENT, nullable=False),
        sa.Column("completed_at", MOMENT),
        sa.Column("mirrored", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_index(
        "lines_at_stations",
        "lines",
        ["saw"],
        sqlite_where=sa.text("station IS NOT NULL"),
        postgresql_where=sa.text("station IS NOT NULL"),
    )
    op.create_index("lines_by_completion", "lines", ["completed_at"])
    op.create_index("lines_by_status", "lines", ["status", "saw"])
    op.create_index("lines_to_mirror", "lines", ["mirrored"])
    op.create_table(
        "order_lines",
        sa.Column("id", ID, nullable=False),
        sa.Column("order_no", sa.Text(), nullable=False),
        sa.Column("line_no", sa.Text(), nullable=False),
        sa.Column("material", sa.Text()),
        sa.Column("length", sa.Numeric(asdecimal=False)),
        sa.Column("width", sa.Numeric(asdecimal=False)),
        sa.Column("quantity", sa.Numeric(asdecimal=False)),
        sa.Column("due", sa.Text()),
        sa.Column("priority", sa.Numeric(asdecimal=False), server_default="1"),
        sa.Column("grain", sa.Text(), server_default="none"),
        sa.Column("customer", sa.Text()),
        sa.Column("status", sa.Text(), server_default="new", nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("name", sa.Text(), sa.Computed("trim(order_no) || '/' || trim(line_no)", persisted=True)),
        sa.CheckConstraint(
            "status IN ('new', 'open', 'held', 'cancelled', 'rejected', 'completed')",
            name="order_lines_status",
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name", name="order_lines_name"),
        sa.UniqueConstraint("order_no", "line_no", name="order_lines_number"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "planned_runs",
        sa.Column("saw", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("board_length", sa.Integer(), nullable=False),
        sa.Column("board_width", sa.Integer(), nullable=False),
        sa.Column("sheets", sa.Integer(), nullable=False),
        sa.Column("starts_at", MOMENT, nullable=False),
        sa.Column("ends_at", MOMENT, nullable=False),
        sa.Column("lines", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("saw", "position"),
    )
    op.create_table(
        "settings_versions",
        sa.Column("id", ID, nullable=False),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("document", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "tasks",
        sa.Column("saw", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("wanted", sa.Boolean(), nullable=False),
        sa.Column("round", ID, nullable=False),
        sa.Column("worker", sa.Text()),
        sa.Column("lease_until", MOMENT),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("retry_at", MOMENT),
        sa.PrimaryKeyConstraint("saw", "kind"),
    )
    op.create_table(
        "tokens",
        sa.Column("id", ID, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("saw", sa.Text()),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("revoked_at", MOMENT),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("hash", name="tokens_hash"),
    )
    op.create_index(
        "tokens_live_name",
        "tokens",
        ["name"],
        unique=True,
        sqlite_where=sa.text("revoked_at IS NULL"),
        postgresql_where=sa.text("revoked_at IS NULL"),
    )
    op.create_table(
        "plans",
        sa.Column("id", ID, nullable=False),
        sa.Column("saw", sa.Text(), nullable=False),
        sa.Column("previous_id", ID),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("events", sa.Integer(), nullable=False),
        sa.Column("latency_seconds", sa.Double()),
        sa.Column("planning_seconds", sa.Double(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("seed", sa.Integer(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("settings_id", ID, nullable=False),
        sa.Column("start", MOMENT, nullable=False),
        sa.Column("lines", sa.Integer(), nullable=False),
        sa.Column("sheets", ID, nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("cost_bound", sa.Double()),
        sa.Column("waste_percent", sa.Double(), nullable=False),
        sa.Column("runs", sa.Integer(), nullable=False),
        sa.Column("max_open_stacks", sa.Integer(), nullable=False),
        sa.Column("late_lines", sa.Integer(), nullable=False),
        sa.Column("late_hours", ID, nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.Column("inputs", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["previous_id"],
            ["plans.id"],
        ),
        sa.ForeignKeyConstraint(
            ["settings_id"],
            ["settings_versions.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("plans_by_saw", "plans", ["saw", "id"])
    op.create_index("plans_by_time", "plans", ["saw", "created_at"])
    op.create_table(
        "sessions",
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("token_id", ID, nullable=False),
        sa.Column("expires_at", MOMENT, nullable=False),
        sa.ForeignKeyConstraint(
            ["token_id"],
            ["tokens.id"],
        ),
        sa.PrimaryKeyConstraint("hash"),
    )
    op.create_table(
        "causes",
        sa.Column("id", ID, nullable=False),
        sa.Column("event_id", ID, nullable=False),
        sa.Column("saw", sa.Text(), nullable=False),
        sa.Column("plan_id", ID),
        sa.ForeignKeyConstraint(
            ["event_id"],
            ["events.id"],
        ),
        sa.ForeignKeyConstraint(
            ["plan_id"],
            ["plans.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("causes_by_event", "causes", ["event_id"])
    op.create_index("causes_by_plan", "causes", ["plan_id", "saw"])
    op.create_table(
        "jobs",
        sa.Column("id", ID, nullable=False),
        sa.Column("saw", sa.Text(), nullable=False),
        sa.Column("sequence", ID, nullable=False),
        sa.Column("plan_id", ID, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("board_length", sa.Integer(), nullable=False),
        sa.Column("board_width", sa.Integer(), nullable=False),
        sa.Column("sheets", sa.Integer(), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.Column("starts_at", MOMENT, nullable=False),
        sa.Column("ends_at", MOMENT, nullable=False),
        sa.Column("lines", sa.Text(), nullable=False),
        sa.Column("released_at", MOMENT, nullable=False),
        sa.Column("started_at", MOMENT),
        sa.Column("overdue_at", MOMENT),
        sa.Column("finished_at", MOMENT),
        sa.Column("sheets_cut", sa.Integer()),
        sa.Column("claim", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("run", sa.JSON(), nullable=False),
        sa.CheckConstraint(
            "state IN ('released', 'started', 'done', 'failed', 'recalled')", name="jobs_state"
        ),
        sa.ForeignKeyConstraint(
            ["plan_id"],
            ["plans.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("saw", "sequence", name="jobs_sequence"),
    )
    op.create_index("jobs_by_finish", "jobs", ["finished_at"])
    op.create_index("jobs_by_state", "jobs", ["state"])
    op.create_table(
        "plan_spans",
        sa.Column("line", sa.Text(), nullable=False),
        sa.Column("first_plan_id", ID, nullable=False),
        sa.Column("last_plan_id", ID),
        sa.Column("saw", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["first_plan_id"],
            ["plans.id"],
        ),
        sa.ForeignKeyConstraint(
            ["last_plan_id"],
            ["plans.id"],
        ),
        sa.PrimaryKeyConstraint("line", "first_plan_id"),
    )
    op.create_index(
        "plan_spans_open",
        "plan_spans",
        ["saw"],
        sqlite_where=sa.text("last_plan_id IS NULL"),
        postgresql_where=sa.text("last_plan_id IS NULL"),
    )
    op.create_table(
        "saws",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("plan_id", ID),
        sa.Column("revision", ID, nullable=False),
        sa.Column("planned_revision", ID, nullable=False),
        sa.Column("free_at", MOMENT),
        sa.Column("unloading", sa.Text()),
        sa.Column("down_since", MOMENT),
        sa.Column("down_until", MOMENT),
        sa.Column("down_reason", sa.Text()),
        sa.Column("prices", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["plan_id"],
            ["plans.id"],
        ),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "job_lines",
        sa.Column("job_id", ID, nullable=False),
        sa.Column("line", sa.Text(), nullable=False),
        sa.Column("station", sa.Integer(), nullable=False),
        sa.Column("part_square_metres", sa.Double(), nullable=False),
        sa.Column("planned", sa.Integer(), nullable=False),
        sa.Column("cut", sa.Integer(), nullable=False),
        sa.Column("damaged", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"],
            ["jobs.id"],
        ),
        sa.PrimaryKeyConstraint("job_id", "line"),
    )
    op.create_index("job_lines_by_line", "job_lines", ["line"])
