"""Restores and archives. They alone may change the tables that are a record, as the actor with no name."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)
UPKEEP = "EXISTS (SELECT 1 FROM acting WHERE actor = '')"


def upgrade() -> None:
    op.create_table(
        "recovery",
        sa.Column("id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("restored_at", MOMENT, nullable=False),
        sa.Column("backup_at", MOMENT, nullable=False),
        sa.Column("first_job", ID, nullable=False),
        sa.Column("last_known", sa.JSON(), nullable=False),
        sa.Column("confirmed_at", MOMENT),
    )
    op.create_table(
        "archives",
        sa.Column("id", ID, primary_key=True),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("before", MOMENT, nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
    )
    database = op.get_bind()
    if database.dialect.name == "sqlite":
        for table, operation, condition in (
            ("plans", "update", ""),
            ("causes", "delete", ""),
            ("events", "delete", "OLD.handled_at IS NOT NULL AND "),
        ):
            op.execute(f"DROP TRIGGER {table}_{operation}")
            op.execute(
                f"CREATE TRIGGER {table}_{operation} BEFORE {operation} ON {table} "
                f"WHEN {condition}NOT {UPKEEP} "
                f"BEGIN SELECT RAISE(ABORT, 'rows of {table} are a record, and cannot be changed'); END"
            )
        return
    schema = database.exec_driver_sql("SELECT quote_ident(current_schema())").scalar_one()
    op.execute(
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER "
        f"SET search_path = {schema}, pg_temp AS $$ BEGIN "
        f"IF NOT {UPKEEP} THEN RAISE integrity_constraint_violation "
        "USING MESSAGE = 'rows of ' || TG_TABLE_NAME || ' are a record, and cannot be changed'; END IF; "
        "IF TG_OP = 'UPDATE' THEN RETURN NEW; END IF; RETURN OLD; END $$"
    )
