"""What plain SQL on order_lines brings about."""

import re
from datetime import UTC, datetime

import psycopg
import pytest

from sawplan.store import Conflict
from sawplan.store.floor import reports
from sawplan.store.orders import judging
from tests.support.erp import INSERT
from tests.support.paths import ROOT
from tests.support.shop import line

ROW = ("SO-1", "1", "HB-3.2", 1200, 700, 5000)
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


def planned(shop):
    return {outcome.line: outcome for outcome in shop.current().plan.outcomes}


def test_the_manuals_sql_runs(shop):
    manual = (ROOT / "docs" / "erp.md").read_text()
    for statement in "".join(re.findall(r"```sql\n(.*?)```", manual, re.DOTALL)).split(";")[:-1]:
        rows = shop.erp.run(statement)
        shop.settle()
    assert [row[:3] for row in rows] == [("SO-1/1", 650, 0)]


def test_a_due_time_is_utc_without_a_zone_and_the_plants_days_end_without_a_time(shop):
    shop.configure('timezone = "America/Sao_Paulo"')
    dues = ["2027-01-05 14:00:00", "2027-01-05T14:00:00-03:00", "2027-01-05"]
    shop.erp.insert([("SO-1", str(n), " hb-3.2", 1200.5, 700, 10, due) for n, due in enumerate(dues)])
    shop.settle()

    assert [shop.line(f"SO-1/{n}").due for n in range(3)] == [
        datetime(2027, 1, 5, 14, tzinfo=UTC),
        datetime(2027, 1, 5, 17, tzinfo=UTC),
        datetime(2027, 1, 6, 2, 59, 59, tzinfo=UTC),
    ]
    assert (shop.line("SO-1/0").material, shop.line("SO-1/0").length) == ("HB-3.2", 12005)


def test_each_bad_row_gets_its_reason_and_stops_nothing(shop):
    cases = {
        "length = 9000": "9000 x 700 does not fit HB-3.2",
        "length = 'NaN'": "length is 'NaN'",
        "width = NULL": "width is missing",
        "width = -5": "width is '-5'",
        "quantity = 2.5": "it should be a whole number",
        "quantity = 1e30": "quantity is",
        "priority = 11": "priority is '11'",
        "grain = 'diagonal'": "grain is 'diagonal'",
        "due = '05/01/2027'": "write it like 2027-01-05",
        "due = '9999-12-31'": "the year must be",
        "material = 'OAK'": "material 'OAK' is unknown",
    }
    shop.erp.insert([ROW, *(("BAD", str(n), *ROW[2:]) for n in range(len(cases)))])
    for n, change in enumerate(cases):
        shop.erp.run(f"UPDATE order_lines SET {change} WHERE name = 'BAD/{n}'")
    shop.settle()

    rows = shop.erp.run("SELECT status, reason FROM order_lines WHERE order_no = 'BAD' ORDER BY id")
    for (status, reason), expected in zip(rows, cases.values(), strict=True):
        assert status == "rejected"
        assert expected in reason
    assert list(planned(shop)) == ["SO-1/1"]
    assert len(shop.current().plan.rejected) == len(cases)


@on_sqlite
def test_bytes_that_are_not_utf_8_stop_nothing(shop):
    shop.erp.insert([ROW, ("X", "1", *ROW[2:])])
    shop.erp.run("UPDATE order_lines SET customer = CAST(x'4a6fe36f' AS TEXT), length = x'ff00' WHERE id = 2")
    shop.settle()
    assert shop.erp.statuses() == {"SO-1/1": "open", "X/1": "rejected"}


def test_a_rejected_row_that_is_mended_is_planned(shop):
    shop.erp.insert([(*ROW[:5], 0)])
    shop.settle()
    shop.erp.run("UPDATE order_lines SET quantity = 10")
    shop.settle()
    assert shop.erp.run("SELECT status, reason FROM order_lines") == [("open", None)]
    assert planned(shop)["SO-1/1"].planned == 10


@pytest.mark.parametrize(
    ("statement", "kind", "stays"),
    [
        ("UPDATE order_lines SET quantity = 4000", "line_changed", True),
        ("UPDATE order_lines SET due = '2027-02-01'", "line_changed", True),
        ("UPDATE order_lines SET priority = 7", "line_changed", True),
        ("UPDATE order_lines SET status = 'held'", "line_held", False),
        ("UPDATE order_lines SET status = 'cancelled'", "line_cancelled", False),
        ("DELETE FROM order_lines", "line_deleted", False),
    ],
)
def test_a_change_recalls_what_has_not_started_and_keeps_what_was_cut(shop, statement, kind, stays):
    shop.configure("daemon.job_minutes = 5")
    shop.erp.insert([ROW])
    shop.settle()
    first = shop.cut_next()
    started = shop.start_next()
    waiting = shop.queue()[1]

    shop.erp.run(statement)
    # The daemon has not looked yet, and the claim is refused all the same.
    with pytest.raises(Conflict, match="recalled, because line SO-1/1 changed"):
        shop.do(reports.start, waiting.id, "saw")
    shop.do(reports.done, started.id, "saw")
    shop.settle()

    cut = sum(job.run.sheets * job.run.pattern.yields["SO-1/1"] for job in (first, started))
    assert shop.erp.value("SELECT cut FROM line_progress") == cut
    assert bool(shop.queue()) == ("SO-1/1" in planned(shop)) == stays
    [(actor, _, _)] = shop.events(kind)
    assert actor.startswith("sql")


def test_a_row_written_again_unchanged_is_no_event(shop):
    shop.erp.insert([ROW])
    shop.settle()
    events = shop.erp.value("SELECT count(*) FROM events")
    shop.erp.run(
        f"{INSERT} ON CONFLICT (order_no, line_no) DO UPDATE SET quantity = excluded.quantity", *ROW, None
    )
    assert shop.erp.value("SELECT count(*) FROM events") == events == 2


def test_a_row_deleted_and_written_again_is_not_cut_again(shop):
    shop.erp.insert([ROW])
    shop.settle()
    shop.cut_next()
    shop.erp.run("DELETE FROM order_lines")
    shop.settle()
    shop.erp.insert([ROW])
    shop.settle()
    shop.cut_all()
    assert 5000 <= shop.line("SO-1/1").cut <= 5050
    assert shop.erp.statuses() == {"SO-1/1": "completed"}


def test_a_size_may_change_only_before_cutting_begins(shop):
    shop.erp.insert([ROW])
    shop.settle()
    shop.erp.run("UPDATE order_lines SET length = 1100")
    shop.settle()
    assert {1100_0, 700_0} >= {p.length for s in shop.start_next().run.pattern.strips for p in s.parts}

    shop.erp.run("UPDATE order_lines SET length = 1000")
    shop.settle()
    [(status, reason)] = shop.erp.run("SELECT status, reason FROM order_lines")
    assert (status, len(shop.queue())) == ("rejected", 1)
    assert "cutting has begun as 1100 x 700" in reason

    shop.erp.run("UPDATE order_lines SET length = 1100")
    shop.settle()
    assert shop.erp.statuses() == {"SO-1/1": "open"}


def test_a_status_that_is_not_the_erps_to_set_is_put_right(shop):
    shop.order(line("A/1"))
    shop.erp.run("UPDATE order_lines SET status = 'rejected'")
    shop.settle()
    assert shop.erp.statuses() == {"A/1": "open"}


def test_a_saw_takes_no_more_open_lines_than_its_limit(shop, monkeypatch):
    monkeypatch.setattr(judging, "MAX_OPEN_LINES", 2)
    shop.erp.insert([("A", str(n), *ROW[2:]) for n in range(3)])
    shop.take_in()
    assert shop.erp.statuses() == {"A/0": "open", "A/1": "open", "A/2": "rejected"}


@on_postgresql
def test_an_event_that_commits_after_a_later_one_is_not_lost(shop):
    with shop.erp.transaction() as slow:
        slow(INSERT, *ROW, None)
        shop.erp.insert([("SO-2", *ROW[1:])])
        shop.settle()
        assert list(planned(shop)) == ["SO-2/1"]
    shop.settle()
    assert set(planned(shop)) == {"SO-1/1", "SO-2/1"}


@on_postgresql
def test_a_row_that_the_erp_keeps_locked_holds_nothing_up(shop):
    shop.erp.insert([ROW])
    with shop.erp.transaction() as slow:
        slow("SELECT 1 FROM order_lines FOR UPDATE")
        shop.settle()
        assert shop.queue()
    shop.settle()
    assert shop.erp.statuses() == {"SO-1/1": "open"}


@on_postgresql
def test_truncate_withdraws_every_line(shop):
    shop.order(line("A/1"))
    shop.erp.run("TRUNCATE order_lines")
    shop.settle()
    assert (shop.line("A/1").status, shop.queue()) == ("deleted", [])


@on_postgresql
def test_an_erps_role_needs_rights_on_order_lines_alone(shop):
    role = shop.database.url.database
    shop.erp.run(f"CREATE ROLE {role} LOGIN PASSWORD 'erp'")
    shop.erp.run(f"GRANT SELECT, INSERT, UPDATE, DELETE ON order_lines TO {role}")
    shop.erp.run(f"GRANT USAGE ON SEQUENCE order_lines_id_seq TO {role}")
    with psycopg.connect(shop.erp.url, user=role, password="erp") as connection:
        connection.execute(INSERT.replace("?", "%s"), (*ROW, None))
    assert shop.events("line_added") == [(f"sql:{role}", "SO-1/1", None)]
