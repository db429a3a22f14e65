"""A line keeps its part's name, note and edges, and the text in which it is searched for.

order_lines gets its own new columns with its triggers, after the last revision. So it does no harm if an
ERP has added one of them already.
"""

import sqlalchemy as sa
from alembic import op

from sawplan.store.orders.lines import searchable

revision = "0005"
down_revision = "0004"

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
       forecasts.finish AS expected_finish, forecasts.late_hours, arrived_at, completed_at, rush_due, flag,
       part, note, edge_1, edge_2, edge_3, edge_4
FROM lines
LEFT JOIN forecasts ON forecasts.saw = lines.saw AND forecasts.line = name AND status = 'open'
"""


def upgrade() -> None:
    for name in ("part", "note", "edge_1", "edge_2", "edge_3", "edge_4", "search_text"):
        op.add_column("lines", sa.Column(name, sa.Text(), nullable=False, server_default=""))
    database = op.get_bind()
    rows = database.execute(sa.text("SELECT name, material, customer FROM lines")).all()
    if rows:
        texts = [{"name": row.name, "text": searchable(*row)} for row in rows]
        database.execute(sa.text("UPDATE lines SET search_text = :text WHERE name = :name"), texts)
    if database.dialect.name == "sqlite":
        op.execute("DROP VIEW IF EXISTS line_progress")
        op.execute(f"CREATE {LINE_PROGRESS}")
    else:
        op.execute(f"CREATE OR REPLACE {LINE_PROGRESS}")  # This keeps what has been granted on it.
