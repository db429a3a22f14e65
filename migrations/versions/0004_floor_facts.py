"""The floor's facts outlive the ERP's row: decisions, rush, flags and pallets get columns of their own.

The triggers on order_lines are no longer made here; `sawplan migrate` installs them after the last revision.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)

# It does not depend on order_lines, so an ERP can drop that. Trimming all but slashes finds the last one.
LINE_PROGRESS = """
VIEW line_progress AS
SELECT name AS line,
       CASE WHEN status <> 'deleted' THEN substr(name, 1, length(rtrim(name, replace(name, '/', ''))) - 1) END
           AS order_no,
       CASE WHEN status <> 'deleted' THEN substr(name, length(rtrim(name, replace(name, '/', ''))) + 1) END
           AS line_no,
       status, reason, lines.saw, customer, material,
       round(length / 10.0, 1) AS length, round(width / 10.0, 1) AS width, quantity, cut, damaged, station,
       CASE WHEN rush_due IS NULL THEN priority ELSE 10 END AS priority, due,
       forecasts.finish AS expected_finish, forecasts.late_hours, arrived_at, completed_at, rush_due, flag
FROM lines
LEFT JOIN forecasts ON forecasts.saw = lines.saw AND forecasts.line = name AND status = 'open'
"""

FILL = (
    "UPDATE lines SET decision = status WHERE status IN ('held', 'cancelled')",
    # Such a line was never accepted. Its row is read again, under a name that is cut short.
    "DELETE FROM lines WHERE length(name) > 202",
    """UPDATE jobs SET claimed_by =
           (SELECT max(actor) FROM events WHERE job_id = jobs.id AND kind = 'job_started')
       WHERE state = 'started'""",
    """UPDATE job_lines SET pallet = 'full'
       WHERE cut + damaged > 0 AND NOT EXISTS
           (SELECT 1 FROM lines WHERE name = job_lines.line AND lines.station = job_lines.station)""",
)

# An event becomes a record once it is handled. Until then it may prove to be an echo of a reload.
ON_SQLITE = (
    "DROP TRIGGER events_delete",
    """CREATE TRIGGER events_delete BEFORE DELETE ON events WHEN OLD.handled_at IS NOT NULL
       BEGIN SELECT RAISE(ABORT, 'rows of events are a record, and cannot be changed'); END""",
    "DROP VIEW IF EXISTS line_progress",
    f"CREATE {LINE_PROGRESS}",
)
ON_POSTGRESQL = (
    "DROP TRIGGER events_delete ON events",
    """CREATE TRIGGER events_delete BEFORE DELETE ON events
       FOR EACH ROW WHEN (OLD.handled_at IS NOT NULL) EXECUTE FUNCTION refuse_change()""",
    """CREATE TRIGGER events_truncate BEFORE TRUNCATE ON events
       FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()""",
    f"CREATE OR REPLACE {LINE_PROGRESS}",  # This keeps what has been granted on it.
)


def upgrade() -> None:
    op.create_table(
        "feeds",
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("fault", sa.Text()),
        sa.Column("checked_at", MOMENT, nullable=False),
    )
    op.create_table(
        "former_names",
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("until_event_id", ID, primary_key=True, autoincrement=False),
        sa.Column("until", MOMENT, nullable=False),
        sa.Column("line", sa.Text(), nullable=False),
    )
    op.create_index("former_names_by_line", "former_names", ["line"])
    for column in (
        sa.Column("decision", sa.Text()),
        sa.Column("decided_in_row", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("rush_due", MOMENT),
        sa.Column("flag", sa.Text()),
        sa.Column("missing_since", MOMENT),
        sa.Column("removed_by", sa.Text()),
    ):
        op.add_column("lines", column)
    op.add_column("jobs", sa.Column("claimed_by", sa.Text()))
    op.add_column("job_lines", sa.Column("released_as", sa.Text()))
    op.add_column("job_lines", sa.Column("pallet", sa.Text()))
    op.create_index("job_lines_by_station", "job_lines", ["station", "job_id"])
    for name, column_name in (("lines_missing", "missing_since"), ("lines_flagged", "flag")):
        where = sa.text(f"{column_name} IS NOT NULL")
        op.create_index(name, "lines", [column_name], sqlite_where=where, postgresql_where=where)
    for statement in (*FILL, *(ON_SQLITE if op.get_bind().dialect.name == "sqlite" else ON_POSTGRESQL)):
        op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})
