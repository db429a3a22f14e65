"""A plan's record gains its total cost. Older plans have none."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("plans", sa.Column("total_cost", sa.Double()))
