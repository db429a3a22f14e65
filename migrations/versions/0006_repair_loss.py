"""What repairs have cost each saw's plan, so that a large one need not try the greedy at every event."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("saws", sa.Column("repair_loss", sa.Double, nullable=False, server_default="0"))
