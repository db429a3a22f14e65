"""An ERP that drops, recreates or replicates its table is still heard, and a table of no use is named."""

import time

import psycopg
import pytest

from sawplan.store import Conflict
from sawplan.store.database import feeds, schema
from sawplan.store.database.changes import Changes
from sawplan.store.floor import reports
from sawplan.store.orders import editing, intake
from tests.support.erp import INSERT
from tests.support.servers import PostgresServer, eventually
from tests.support.shop import Shop, line
from tests.support.stock import on_hand

on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)

# As pandas' to_sql writes it: its own index, types by guess, and no key.
PANDAS = """CREATE TABLE {} ("index" BIGINT, order_no TEXT, line_no BIGINT, material TEXT,
    length BIGINT, width FLOAT, quantity BIGINT, due TIMESTAMP)"""
ROWS = """(0, 'A', 1, 'HB-3.2', 1200, 700, 9000, NULL),
    (1, 'B', 1, 'HB-3.2', 900, 500.5, 50, '2027-02-01 10:00:00')"""


@pytest.fixture
def shop(shop):
    shop.order(line("A/1", quantity=9000))
    shop.cut_next()
    shop.order(line("GONE/1", 500, 400, 10))
    return shop


def recreate(shop, rows=ROWS):
    with shop.erp.transaction() as run:
        run("DROP TABLE IF EXISTS order_lines")
        run(PANDAS.format("order_lines"))
        run(f"INSERT INTO order_lines VALUES {rows}")


def swap(shop):
    with shop.erp.transaction() as run:
        run(PANDAS.format("staging"))
        run(f"INSERT INTO staging VALUES {ROWS}")
        run("ALTER TABLE order_lines RENAME TO yesterday")
        run("ALTER TABLE staging RENAME TO order_lines")


def progress(shop):
    return dict(shop.erp.run("SELECT line, status FROM line_progress"))


@pytest.mark.parametrize("rewrite", [recreate, swap])
def test_a_recreated_table_is_reconciled_and_works_as_before(shop, rewrite):
    shop.do(editing.hold, "A/1", "planner")
    held = shop.line("A/1")
    rewrite(shop)
    assert shop.ask(intake.waiting)
    shop.settle()

    assert progress(shop) == {"A/1": "held", "B/1": "open", "GONE/1": "deleted"}
    assert shop.erp.run('SELECT "index", id, name, status FROM order_lines ORDER BY 1') == [
        (0, 1, "A/1", "held"),
        (1, 2, "B/1", "open"),
    ]
    assert (shop.line("A/1").cut, shop.line("A/1").station) == (held.cut, held.station)
    assert (shop.line("B/1").width, shop.line("B/1").due.hour) == (5005, 10)
    assert not shop.ask(intake.waiting)

    upsert = f"{INSERT} ON CONFLICT (order_no, line_no) DO UPDATE SET quantity = excluded.quantity"
    shop.erp.run(upsert, "B", "1", "HB-3.2", 900, 500.5, 70, None)
    shop.order(line("C/x", 1000.5, quantity=5))
    assert (shop.line("B/1").quantity, shop.line("C/x").length) == (70, 10005)


def test_recreating_it_with_the_same_rows_stores_one_event(shop):
    recreate(shop)
    shop.settle()
    count = "SELECT (SELECT count(*) FROM events), (SELECT count(*) FROM plans)"
    [(events, plans)] = shop.erp.run(count)
    recreate(shop)
    shop.settle()
    assert shop.erp.run(count) == [(events + 1, plans)]


def test_a_copy_of_the_table_with_all_its_columns_is_heard_too(shop):
    with shop.erp.transaction() as run:
        run("CREATE TABLE copy AS SELECT * FROM order_lines")
        run("DROP TABLE order_lines")
        run("ALTER TABLE copy RENAME TO order_lines")
    shop.settle()
    shop.erp.insert([("N", "1", "HB-3.2", 800, 600, 5)])
    shop.settle()
    shop.do(editing.hold, "N/1", "planner")
    assert shop.line("N/1").status == "held"


def test_rows_that_share_a_name_are_kept_and_rejected_until_one_goes(shop):
    recreate(
        shop, f"{ROWS}, (2, 'B', 1, 'HB-3.2', 900, 500, 60, NULL), (3, NULL, 1, 'HB-3.2', 900, 500, 6, NULL)"
    )
    shop.settle()
    assert shop.erp.value("SELECT count(*) FROM order_lines") == 4
    assert "several rows" in shop.line("B/1").reason
    assert shop.line("/1").reason == "order_no is missing."
    shop.erp.run('DELETE FROM order_lines WHERE "index" = 1')
    shop.settle()
    assert (shop.line("B/1").status, shop.line("B/1").quantity) == ("open", 60)


def test_a_status_of_the_erps_own_is_not_guessed_at_or_overwritten(shop):
    recreate(shop)
    shop.erp.run("ALTER TABLE order_lines ADD COLUMN status TEXT")
    shop.erp.run("UPDATE order_lines SET status = 'STOP' WHERE order_no = 'B'")
    shop.settle()
    assert shop.erp.statuses() == {"A/1": "open", "B/1": "STOP"}
    assert "status is 'STOP'" in shop.line("B/1").reason


@pytest.mark.parametrize(
    ("create", "fault"),
    [
        ("SELECT 1", "is missing"),
        (
            "CREATE TABLE order_lines (order_no TEXT, line_no TEXT, size TEXT)",
            "has no column material, length",
        ),
    ],
)
def test_a_table_of_no_use_is_named_and_the_saw_goes_on_by_what_was_last_read(shop, create, fault):
    shop.erp.run("DROP TABLE order_lines")
    shop.erp.run(create)
    shop.cut_next(damaged={"A/1": 1})
    assert fault in shop.ask(feeds.faults)["order_lines"]
    assert progress(shop) == {"A/1": "open", "GONE/1": "open"}
    with pytest.raises(Conflict, match=f"The table order_lines {fault}"):
        shop.do(editing.hold, "A/1", "planner")

    recreate(shop)
    shop.settle()
    assert (shop.ask(feeds.faults), progress(shop)["B/1"]) == ({}, "open")


def test_a_hold_made_just_before_the_table_went_still_stops_the_saw(shop):
    job = shop.queue()[0]
    shop.erp.run("UPDATE order_lines SET status = 'held'")
    shop.erp.run("DROP TABLE order_lines")
    with pytest.raises(Conflict, match="being rewritten"):
        shop.do(reports.start, job.id, "saw")
    schema.migrate(shop.database)
    shop.erp.insert([("A", "1", "HB-3.2", 1200, 700, 9000)])
    shop.settle()
    assert shop.erp.statuses() == {"A/1": "held"}


def test_what_was_written_while_the_triggers_were_off_is_found(shop):
    with shop.erp.transaction() as run:
        if shop.erp.on_sqlite:
            [(again,)] = run("SELECT sql FROM sqlite_master WHERE name = 'order_lines_update'")
            run("DROP TRIGGER order_lines_update")
        else:
            again = "ALTER TABLE order_lines ENABLE ALWAYS TRIGGER order_lines_update"
            run("ALTER TABLE order_lines DISABLE TRIGGER USER")
        run("UPDATE order_lines SET quantity = 8000 WHERE order_no = 'A'")
        run(again)
    shop.settle()
    assert shop.line("A/1").quantity == 8000


@on_postgresql
def test_a_replica_session_fires_the_triggers(shop):
    with shop.erp.transaction() as run:
        run("SET session_replication_role = replica")
        run(INSERT, "R", "1", "HB-3.2", 800, 600, 5, None)
    assert shop.events("line_added")[-1][1] == "R/1"


@pytest.mark.slow
def test_logical_replication_and_two_phase_commit_reach_the_daemon_at_once(postgres_installed):
    server = PostgresServer(settings=["max_prepared_transactions=2", "wal_level=logical"])
    try:
        shop, source = Shop(server.new_database()), server.new_database()
        with shop.database, psycopg.connect(shop.erp.url, autocommit=True) as plant:
            shop.settle()
            changes = Changes(shop.database, 0.01)
            changes.wait(0)
            changes.wait(0)
            plant.execute("BEGIN")
            plant.execute(INSERT.replace("?", "%s"), ("T", "1", "HB-3.2", 800, 600, 5, None))
            plant.execute("PREPARE TRANSACTION 'order'")
            plant.execute("COMMIT PREPARED 'order'")
            began = time.monotonic()
            changes.wait(120)
            assert time.monotonic() - began < 120, "the wait ran out, so nothing woke it"
            shop.settle()
            assert shop.erp.statuses() == {"T/1": "open"}

            with psycopg.connect(source, autocommit=True) as erp:
                erp.execute(
                    "CREATE TABLE order_lines (order_no text, line_no text, material text, "
                    "length numeric, width numeric, quantity numeric)"
                )
                erp.execute(
                    "CREATE TABLE board_stock (material text, length int, width int, quantity int, "
                    "PRIMARY KEY (material, length, width))"
                )
                erp.execute("CREATE PUBLICATION orders FOR TABLE order_lines, board_stock")
                erp.execute("SELECT pg_create_logical_replication_slot('orders', 'pgoutput')")
                plant.execute(
                    f"CREATE SUBSCRIPTION orders CONNECTION '{source}' PUBLICATION orders "
                    "WITH (create_slot = false)"
                )
                erp.execute("INSERT INTO order_lines VALUES ('R', '1', 'HB-3.2', 800, 600, 5)")
                eventually(lambda: shop.settle() or progress(shop).get("R/1") == "open", "the replicated row")
                for statement, sheets in (
                    ("INSERT INTO board_stock VALUES ('HB-3.2', 4880, 2170, 9)", 9),
                    ("UPDATE board_stock SET quantity = 7", 7),
                ):
                    erp.execute(statement)
                    eventually(lambda n=sheets: on_hand(shop, ("HB-3.2", 4880, 2170)) == n, "the count")
            changes.close()
    finally:
        server.close()


def test_a_start_with_nothing_to_upgrade_reads_nothing_again(shop):
    schema.migrate(shop.database)
    assert not shop.ask(intake.waiting)


def test_finished_rows_are_passed_over_unless_they_could_be_cut(shop):
    shop.cut_all()
    with shop.erp.transaction() as run:
        run("DROP TRIGGER order_lines_update" + ("" if shop.erp.on_sqlite else " ON order_lines"))
        run("UPDATE order_lines SET quantity = 500 WHERE order_no = 'GONE'")
    shop.settle()
    assert shop.erp.statuses() == {"A/1": "completed", "GONE/1": "open"}
