"""The daemon's settings file, kept apart from the settings in force."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "settings_file",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("document", sa.JSON),
        sa.Column("warning", sa.Text),
    )
    op.execute(
        "INSERT INTO settings_file (id, document) "
        "SELECT 1, document FROM settings_versions WHERE source = 'file' "
        "ORDER BY settings_versions.id DESC LIMIT 1"
    )
