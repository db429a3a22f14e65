"""Databases as administrators set them up: Sawplan works on them, or says what to change."""

import secrets
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from threading import Event

import pytest
from sqlalchemy import event

from sawplan.errors import SawplanError
from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.database import schema
from sawplan_daemon.supervise.data_folder import DataFolder
from tests.support.erp import Erp
from tests.support.shop import Shop, line


def migrate(url):
    with Database(url) as database:
        return schema.migrate(database)


def with_defaults(url, *settings):
    for setting in settings:
        Erp(url).run(f"ALTER DATABASE {url.rpartition('/')[2]} SET {setting}")
    return url


def cuts_an_order(url):
    shop, due = Shop(url), datetime(2027, 2, 3, 4, tzinfo=UTC)
    with shop.database:
        shop.order(line("A/1", quantity=20, due=due, customer="Łódź \\ 家具"))
        shop.cut_all()
        state = shop.line("A/1")
    return (state.status, state.line.due, state.line.customer) == ("completed", due, "Łódź \\ 家具")


def test_the_servers_own_defaults_change_nothing(postgres):
    url = with_defaults(
        postgres.new_database(),
        "DateStyle = 'SQL, DMY'",
        "TimeZone = 'Asia/Kolkata'",
        "client_encoding = 'WIN1252'",
        "extra_float_digits = -10",
        "bytea_output = 'escape'",
        "standard_conforming_strings = off",
        "default_transaction_isolation = 'serializable'",
    )
    assert cuts_an_order(url)
    with Database(url) as database, database.write() as tx:
        assert tx.connection.exec_driver_sql("SHOW transaction_isolation").scalar() == "read committed"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "WIN1252"])
def test_a_new_database_must_be_able_to_hold_any_name(postgres, encoding):
    with pytest.raises(schema.SchemaError, match=f"encoding {encoding}.*ENCODING 'UTF8'"):
        migrate(postgres.new_database(f"ENCODING '{encoding}' TEMPLATE template0"))


@pytest.mark.parametrize("revoked", ["CREATE", "ALL"])
def test_a_role_without_rights_on_the_schema_is_told_which_it_needs(postgres, revoked):
    url, role = postgres.new_database(), f"guest_{secrets.token_hex(4)}"
    Erp(url).run(f"CREATE ROLE {role} LOGIN PASSWORD '{postgres.password}'")
    Erp(url).run(f"REVOKE {revoked} ON SCHEMA public FROM PUBLIC")
    with pytest.raises(SawplanError, match="USAGE and CREATE"):
        migrate(url.replace("//sawplan:", f"//{role}:"))


def test_a_read_only_server_is_named_and_left_when_it_takes_writes_again(postgres):
    url = postgres.new_database()
    with Database(with_defaults(url, "default_transaction_read_only = on")) as database:
        with pytest.raises(DatabaseUnavailable, match="address of the primary"):
            schema.migrate(database)
        Erp(postgres.url()).run(f"ALTER DATABASE {url.rpartition('/')[2]} RESET ALL")
        schema.migrate(database)


@pytest.mark.parametrize("table", ["jobs", "alembic_version"])
def test_another_programs_table_is_left_alone_and_the_way_out_works(database_url, table):
    theirs = Erp(database_url)
    theirs.run(f"CREATE TABLE {table} AS SELECT 'ae1027a6acf' AS version_num")
    with pytest.raises(schema.SchemaError, match=f"{table}.*Give Sawplan a") as refusal:
        migrate(database_url)
    if not theirs.on_sqlite:
        theirs.run("CREATE SCHEMA sawplan")
        assert cuts_an_order(database_url + str(refusal.value).split()[-1].rstrip("."))
    assert theirs.run(f"SELECT * FROM {'' if theirs.on_sqlite else 'public.'}{table}") == [("ae1027a6acf",)]


def test_a_password_with_an_at_sign_is_not_shown():
    with pytest.raises(SawplanError, match="write @ as %40") as refusal:
        Database("postgresql://mill:open@sesame@db.invalid/sawplan")
    assert "sesame" not in str(refusal.value)


def test_an_old_sqlite_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 37, 2))
    with pytest.raises(SawplanError, match=r"needs 3\.38 or later"):
        Database(f"sqlite:///{tmp_path / 'sawplan.db'}")


@pytest.mark.parametrize("name", ["what?mode=ro", "100%41 #1", "a@b:c;d"])
def test_a_new_database_is_in_its_folder_and_only_its_owner_can_read_it(tmp_path, name):
    folder = DataFolder(tmp_path / name)
    folder.create()
    with Database(folder.sqlite_url) as database:
        schema.migrate(database)
        files = {path: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*") if path.is_file()}
    assert files == {folder.path / f"sawplan.db{side}": 0o600 for side in ("", "-wal", "-shm")}


def test_a_reader_that_stalls_on_the_settings_holds_up_no_other(shop):
    stalled, answered, waits = Event(), Event(), []

    @event.listens_for(shop.database.engine, "before_cursor_execute")
    def stall_once(_connection, _cursor, statement, *_):
        if "settings_versions" in statement and not stalled.is_set():
            stalled.set()
            waits.append(answered.wait(30))

    with ThreadPoolExecutor() as pool:
        pool.submit(shop.ask, lambda tx: tx.settings)
        stalled.wait(30)
        shop.do(lambda tx: tx.settings)
        answered.set()
    assert waits == [True]
