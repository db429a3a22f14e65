"""Which file added a line, so that a whole import can be undone; and how files like it are to be read."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

Id = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def upgrade() -> None:
    op.create_table(
        "imports",
        sa.Column("id", Id, primary_key=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("file", sa.Text, nullable=False),
        sa.Column("lines", sa.Integer, nullable=False),
        sa.Column("last_event_id", Id, nullable=False),
        sa.Column("undone_at", sa.DateTime(timezone=True)),
        sa.Column("undone_by", sa.Text),
    )
    op.create_table(
        "import_choices",
        sa.Column("signature", sa.Text, primary_key=True),
        sa.Column("headings", sa.JSON, nullable=False),
        sa.Column("choices", sa.JSON, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
    )
    op.add_column("lines", sa.Column("import_id", Id))
    imported = sa.text("import_id IS NOT NULL")
    op.create_index(
        "lines_by_import", "lines", ["import_id"], sqlite_where=imported, postgresql_where=imported
    )
