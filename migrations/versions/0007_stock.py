"""The stock of boards and offcuts, and the lines that it leaves short.

board_stock is made with its triggers, after the last revision. So it does no harm if an ERP has made it.
"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)
IN_USE = "kind = 'board' OR kind = 'offcut' AND on_hand > 0"

# It does not depend on board_stock, so an ERP can drop that.
STOCK_LEVELS = f"""
CREATE VIEW stock_levels AS
SELECT boards.material, round(length / 10.0, 1) AS length, round(width / 10.0, 1) AS width,
       CASE WHEN on_hand < 0 THEN 0 ELSE on_hand END AS on_hand,
       coalesce(reserved.sheets, 0) AS released, coalesce(ahead.sheets, 0) AS planned, lacking,
       kind = 'offcut' AS offcut, cost, boards.saw, source, counted, counted_at
FROM boards
LEFT JOIN (
    SELECT material, board_length, board_width, sum(sheets) AS sheets
    FROM jobs WHERE state IN ('released', 'started') GROUP BY material, board_length, board_width
) AS reserved
ON (reserved.material, reserved.board_length, reserved.board_width) = (boards.material, length, width)
LEFT JOIN (
    SELECT saw, material, board_length, board_width, sum(sheets) AS sheets
    FROM planned_runs GROUP BY saw, material, board_length, board_width
) AS ahead
ON (ahead.material, ahead.board_length, ahead.board_width) = (boards.material, length, width)
    AND ahead.saw = boards.saw
WHERE {IN_USE}
"""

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
       part, note, edge_1, edge_2, edge_3, edge_4, forecasts.missing, forecasts.shortage
FROM lines
LEFT JOIN forecasts ON forecasts.saw = lines.saw AND forecasts.line = name AND status = 'open'
"""


def upgrade() -> None:
    boards = op.create_table(
        "boards",
        *_board_key(),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("saw", sa.Text()),
        sa.Column("cost", sa.Double()),
        sa.Column("on_hand", ID),
        sa.Column("source", sa.Text()),
        sa.Column("counted", ID),
        sa.Column("counted_at", MOMENT),
        sa.Column("written", ID),
        sa.Column("missing_since", MOMENT),
        sa.Column("lacking", ID, nullable=False),
    )
    for name, column, where in (
        ("boards_in_use", "saw", IN_USE),
        ("boards_missing", "missing_since", "missing_since IS NOT NULL"),
        ("boards_written", "written", "written IS NOT NULL"),
        ("boards_lacking", "saw", "lacking > 0"),
    ):
        op.create_index(
            name, "boards", [column], sqlite_where=sa.text(where), postgresql_where=sa.text(where)
        )
    op.create_table(
        "stock_moves",
        *_board_key(),
        sa.Column("job_id", ID, primary_key=True, autoincrement=False),
        sa.Column("sheets", ID, nullable=False),
    )
    op.create_table(
        "rejected_counts",
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("missing_since", MOMENT),
    )
    op.add_column("forecasts", sa.Column("missing", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("forecasts", sa.Column("shortage", sa.Text()))
    op.add_column("lines", sa.Column("gives_way", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.execute(STOCK_LEVELS)
    if op.get_bind().dialect.name == "sqlite":
        op.execute("DROP VIEW IF EXISTS line_progress")
        op.execute(f"CREATE {LINE_PROGRESS}")
    else:
        op.execute(f"CREATE OR REPLACE {LINE_PROGRESS}")  # This keeps what has been granted on it.
    _list_boards(boards)


def _board_key() -> list[sa.Column[str] | sa.Column[int]]:
    sides = (
        sa.Column(side, sa.Integer(), primary_key=True, autoincrement=False) for side in ("length", "width")
    )
    return [sa.Column("material", sa.Text(), primary_key=True), *sides]


def _list_boards(boards: sa.Table) -> None:
    """Those of the settings in force. None of them has a stock yet."""
    newest = sa.text("SELECT document FROM settings_versions ORDER BY id DESC LIMIT 1")
    if settings := op.get_bind().execute(newest.columns(document=sa.JSON)).scalar():
        rows = [
            {
                "material": code,
                "length": round(board["length"] * 10),
                "width": round(board["width"] * 10),
                "kind": "board",
                "saw": material.get("saw") or next(iter(settings["saws"])),
                "cost": board.get("cost"),
                "lacking": 0,
            }
            for code, material in settings["materials"].items()
            for board in material["boards"]
        ]
        op.bulk_insert(boards, rows)
