"""Rows of board_stock, written in all the ways that an ERP has."""

import re

import pytest

from sawplan.store import Invalid
from sawplan.store.database import feeds
from sawplan.store.stock import editing, levels
from sawplan.store.unit_of_work import events_wait
from tests.support.paths import ROOT
from tests.support.stock import BOARD, INSERT, UPSERT, count, on_hand, settings, sheets_of, size

RECREATED = "CREATE TABLE board_stock (material TEXT, length BIGINT, width FLOAT, quantity FLOAT)"


@pytest.fixture
def shop(shop):
    """500 sheets were counted, and 40 have been cut since."""
    shop.configure(settings())
    shop.erp.run(INSERT, *BOARD, 500)
    shop.order(sheets_of("A/1", 400))
    shop.cut_next()
    return shop


def stored(shop):
    tables = ("events", "plans", "causes", "jobs", "boards", "rejected_counts")
    return [shop.erp.value(f"SELECT count(*) FROM {table}") for table in tables]


def test_what_is_cut_is_taken_off_and_the_row_stays(shop):
    assert shop.levels() == {BOARD: (460, 120, 240)}
    assert shop.erp.run("SELECT quantity, reason FROM board_stock") == [(500, None)]


def test_the_manual_s_sql_runs(shop):
    shop.configure("")
    for statement in re.findall(r"```sql\n(.*?);\n```", (ROOT / "docs" / "stock.md").read_text(), re.DOTALL):
        rows = shop.erp.run(statement)
        shop.settle()
    assert ("HB-3.2", 4880, 2170, 975, 0, 0) in rows


def test_a_new_figure_is_an_event_that_replans(shop):
    shop.erp.run(UPSERT, *BOARD, 450)
    assert shop.ask(events_wait)
    shop.settle()
    assert not shop.ask(events_wait)
    assert on_hand(shop) == 450
    assert shop.current().record.cause == "stock_counted"
    assert shop.events("stock_counted")[-1][0].startswith("sql")


def test_the_same_figure_is_no_count_however_it_is_written(shop):
    before, on_sqlite = stored(shop), shop.erp.on_sqlite
    for removal in (
        None,
        "DELETE FROM board_stock",
        "DELETE FROM board_stock" if on_sqlite else "TRUNCATE board_stock",
    ):
        if removal:
            shop.erp.run(removal)
            shop.wait(minutes=1)
            assert on_hand(shop) == 460
        shop.erp.run(UPSERT, *BOARD, 500.0)
        shop.settle()
    if on_sqlite:
        shop.erp.run(INSERT.replace("INSERT", "REPLACE"), *BOARD, 500)
    shop.erp.run("UPDATE board_stock SET material = ' hb', length = 4880.0")
    shop.settle()
    assert on_hand(shop) == 460
    assert stored(shop) == before


def test_the_same_figure_counts_after_another_or_after_a_long_absence(shop):
    with shop.erp.transaction() as run:
        run(UPSERT, *BOARD, 499)
        run(UPSERT, *BOARD, 500)
    assert on_hand(shop) == 500
    shop.settle()
    shop.cut_next()
    shop.erp.run("DELETE FROM board_stock")
    shop.take_in()
    shop.wait(minutes=6)
    assert shop.ask(events_wait)
    assert on_hand(shop) == 460
    shop.erp.run(INSERT, *BOARD, 500)
    assert on_hand(shop) == 500


def test_a_recreated_table_keeps_its_counts_and_gets_its_triggers_back(shop):
    shop.erp.run("DROP TABLE board_stock")
    shop.cut_next()
    assert "is missing" in shop.ask(feeds.faults)["board_stock"]
    count(shop, 420, only_changes=True)
    shop.erp.run("CREATE TABLE board_stock (material TEXT, length BIGINT, width BIGINT, sheets BIGINT)")
    shop.take_in()
    assert "has no column quantity" in shop.ask(feeds.faults)["board_stock"]
    with shop.erp.transaction() as run:
        run("DROP TABLE board_stock")
        run(RECREATED)
        run(INSERT, *BOARD, 500)
    assert on_hand(shop) == 420
    assert not shop.ask(feeds.faults)
    shop.erp.run(UPSERT, *BOARD, 90)
    assert on_hand(shop) == 90


def test_a_figure_that_came_with_a_recreated_table_is_a_count(shop):
    with shop.erp.transaction() as run:
        run("DROP TABLE board_stock")
        key = ", PRIMARY KEY (material, length, width))" + (" WITHOUT ROWID" if shop.erp.on_sqlite else "")
        run(RECREATED[:-1] + key)
        run(INSERT, *BOARD, 70)
    assert on_hand(shop) == 70
    shop.erp.run("UPDATE board_stock SET quantity = 71")
    assert on_hand(shop) == 71


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_a_replica_s_session_counts_and_a_locked_table_stops_nothing(shop):
    with shop.erp.transaction() as run:
        run("SET session_replication_role = replica")  # As logical replication applies its rows.
        run(UPSERT, *BOARD, 300)
    with shop.erp.transaction() as run:
        run("LOCK TABLE board_stock")
        shop.start_next()
    assert on_hand(shop) == 300


def test_a_bad_row_is_told_why_and_stops_nothing(shop):
    bad = {
        (*BOARD, -5): "quantity is '-5'",
        ("OAK", 4880, 2170, 9): "material 'OAK' is unknown; the settings have HB.",
        ("HB", 2170, 4880, 9): "HB has no board 2170 x 4880; the settings have 4880 x 2170.",
        ("HB", 0, 100, 9): "length is '0'",
        ("HB", 4000, 100, None): "quantity is missing.",
        ("HB", 4001, 100, 2.5): "quantity is '2.5'",
    }
    for row in bad:
        shop.erp.run(UPSERT, *row)
    shop.cut_next()
    assert on_hand(shop) == 420
    for *row, reason in shop.erp.run("SELECT material, length, width, quantity, reason FROM board_stock"):
        assert bad[tuple(row)] in reason
    assert len(shop.ask(levels.rejected)) == len(shop.events("stock_rejected")) == len(bad)

    before = stored(shop)
    shop.erp.run("DELETE FROM board_stock")
    shop.take_in()
    assert not shop.ask(levels.rejected)
    for row in bad:
        shop.erp.run(INSERT, *row)
    shop.settle()
    assert stored(shop) == before
    assert not shop.erp.value("SELECT count(*) FROM board_stock WHERE reason IS NULL")

    shop.erp.run(UPSERT, *BOARD, 7)
    shop.configure(
        settings(more="materials.OAK = { thickness = 9, boards = [{ length = 4880, width = 2170 }] }")
    )
    assert (on_hand(shop), on_hand(shop, ("OAK", 4880, 2170))) == (7, 9)
    assert shop.erp.value("SELECT count(*) FROM board_stock WHERE reason IS NULL") == 2
    assert len(shop.ask(levels.rejected)) == len(bad) - 2


def test_two_rows_for_one_board_are_both_rejected(shop):
    shop.erp.run(INSERT, "hb", 4880, 2170, 3)
    assert on_hand(shop) == 460
    assert [row.reason for row in shop.ask(levels.rejected)] == [
        "several rows count this board; keep one."
    ] * 2
    shop.erp.run("DELETE FROM board_stock WHERE quantity = 500")
    assert on_hand(shop) == 3


def test_a_person_s_count_is_not_undone_by_the_erp_s_old_figure(shop):
    count(shop, 430)
    shop.erp.run("DELETE FROM board_stock")
    shop.erp.run(INSERT, *BOARD, 500)
    shop.settle()
    shop.cut_next()
    assert not count(shop, 430, only_changes=True)
    assert on_hand(shop) == 390
    count(shop, 430)
    assert on_hand(shop) == 430
    with pytest.raises(Invalid, match="HB has no board 4880 x 2130"):
        count(shop, 1, ("hb", 4880, 2130))


def test_the_settings_serve_until_the_first_count(shop):
    shop.configure(settings(stock=100))
    assert on_hand(shop) == 460
    shop.do(editing.forget, size(), "planner")
    shop.settle()
    shop.cut_next()
    shop.configure(settings(stock=100, more="daemon.overdue_minutes = 7"))
    assert on_hand(shop) == 60
    shop.configure(settings(stock=10))
    assert (on_hand(shop), shop.queue()) == (10, [])
    shop.configure(settings())
    assert on_hand(shop) is None
