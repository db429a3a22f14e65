"""What the live policy remembers of each saw's plan, each thing in a column of its own."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("saws", sa.Column("greedy_owed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("saws", sa.Column("unsearched", sa.JSON(), nullable=False, server_default="[]"))
    # A loss of 1 stood for a repair that had made the plan later.
    op.execute("UPDATE saws SET greedy_owed = TRUE, repair_loss = 0 WHERE repair_loss >= 1")
