"""Each reason's id and values beside its English, so that it can be shown in another language."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    for table, reason in (
        ("lines", "reason"),
        ("events", "reason"),
        ("forecasts", "shortage"),
        ("jobs", "note"),
        ("rejected_counts", "reason"),
    ):
        op.add_column(table, sa.Column(f"{reason}_phrase", sa.Text))
