"""Migrations, and what the database refuses by itself."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.database import schema, tables
from sawplan.store.database.triggers import FEEDS
from tests.support.erp import ERRORS
from tests.support.shop import line


@pytest.mark.filterwarnings("ignore:Computed default", "ignore:Skipped unsupported reflection")
def test_migrations_from_empty_give_the_tables_of_the_models(database_url):
    with Database(database_url) as database:
        with pytest.raises(schema.SchemaError, match="run `sawplan migrate`"):
            schema.require_current(database)
        assert schema.migrate(database) == schema.migrate(database)
        schema.require_current(database)
        with database.read() as tx:
            made_with_triggers = {f"{feed.name}_key" for feed in FEEDS}
            options = {"include_name": lambda name, *_: name not in made_with_triggers}
            context = MigrationContext.configure(tx.connection, opts=options)
            assert compare_metadata(context, tables.metadata) == []


def test_a_newer_database_is_refused(shop):
    shop.erp.run("UPDATE alembic_version SET version_num = '9999'")
    for action in (schema.migrate, schema.require_current):
        with pytest.raises(schema.SchemaError, match="schema 9999, which is newer than this program"):
            action(shop.database)


def test_records_cannot_be_changed_by_any_sql(shop):
    shop.order(line("A/1"))
    statements = [
        "UPDATE plans SET sheets = 1",
        "UPDATE events SET actor = 'nobody'",
        "UPDATE events SET handled_at = NULL",
        "UPDATE causes SET plan_id = NULL",
        "UPDATE settings_versions SET actor = 'nobody'",
        *(f"DELETE FROM {table}" for table in ("plans", "events", "causes", "settings_versions")),
        "INSERT OR REPLACE INTO plans SELECT * FROM plans"
        if shop.erp.on_sqlite
        else "TRUNCATE plans CASCADE",
    ]
    for statement in statements:
        with pytest.raises(ERRORS, match="are a record, and cannot be changed"):
            shop.erp.run(statement)


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "notes.db").write_text("not a database" * 100)
    url = f"sqlite:///{tmp_path / 'notes.db'}"
    with pytest.raises(DatabaseUnavailable, match=r"notes\.db is unavailable"), Database(url) as database:
        schema.migrate(database)
