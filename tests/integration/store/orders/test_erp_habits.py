"""The floor's facts outlive whatever an ERP does to its rows."""

from datetime import timedelta

import pytest

from sawplan.application import rush
from sawplan.store import Conflict
from sawplan.store.floor import operations, overview, pallets, queues, reports
from sawplan.store.floor.pallets import Pallet
from sawplan.store.history import output, story
from sawplan.store.orders import editing, progress
from tests.support.erp import INSERT
from tests.support.shop import MONDAY, SAW, line

BIG = ("A", "1", "HB-3.2", 1200, 700, 9000)
SMALL = ("A", "1", "HB-3.2", 1200, 700, 100)
BOOK = [("B", str(n), "HB-3.2", 900 + 70 * n, 500, 4000) for n in range(8)]
on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def begin(shop, *rows):
    """The rows are ordered, and one job is cut."""
    shop.erp.insert(rows)
    shop.settle()
    return shop.cut_next()


def sql(shop, statement, *values):
    shop.erp.run(statement, *values)
    shop.settle()


def replace_rows(shop, *rows):
    with shop.erp.transaction() as run:
        run("DELETE FROM order_lines")
        for row in rows:
            run(INSERT, *(*row, None)[:7])
    shop.settle()


def stored(shop):
    tables = ("events", "plans", "causes", "plan_spans", "jobs", "lines")
    return {table: shop.erp.value(f"SELECT count(*) FROM {table}") for table in tables}


def stations(shop):
    return dict(shop.erp.run("SELECT line, station FROM line_progress WHERE station IS NOT NULL"))


@pytest.mark.parametrize("book", [BOOK, BOOK[-2:]], ids=["long", "short"])
def test_a_reload_that_changes_nothing_stores_nothing(shop, book):
    begin(shop, *book, ("BAD", "1", "OAK", 1, 1, 1))
    shop.do(editing.hold, "B/7", "planner")
    shop.settle()
    before = stored(shop), stations(shop), shop.queue(), shop.erp.statuses()

    replace_rows(shop, *book, ("BAD", "1", "OAK", 1, 1, 1))
    sql(shop, "UPDATE order_lines SET status = 'new'")
    sql(shop, "DELETE FROM order_lines")
    with pytest.raises(Conflict, match="is being rewritten") as refused:
        shop.start_next()
    shop.wait(seconds=4)
    shop.settle()
    replace_rows(shop, *book, ("BAD", "1", "OAK", 1, 1, 1))

    assert (stored(shop), stations(shop), shop.queue(), shop.erp.statuses()) == before
    assert refused.value.code == "saw_busy"
    assert shop.start_next()


def test_rows_that_a_reload_leaves_out_are_deleted_when_it_is_over(shop):
    begin(shop, *BOOK)
    replace_rows(shop, *BOOK[:2])
    shop.wait(seconds=5)
    shop.settle()
    assert sorted(name for _, name, _ in shop.events("line_deleted")) == [f"B/{n}" for n in range(2, 8)]
    assert {each.name for each in shop.current().plan.lines} == {"B/0", "B/1"}


def test_a_line_that_comes_back_within_minutes_has_kept_its_station(shop):
    begin(shop, BIG)
    before = shop.line("A/1")
    replace_rows(shop, *BOOK)
    shop.wait(minutes=4)
    shop.settle()
    assert shop.line("A/1").status == "deleted"
    assert all(before.station not in run.stations.values() for run in shop.current().plan.runs)

    replace_rows(shop, *BOOK, BIG)
    after = shop.line("A/1")
    assert (after.status, after.station, after.cut) == ("open", before.station, before.cut)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM order_lines WHERE order_no = 'A'",
        "UPDATE order_lines SET status = 'cancelled' WHERE order_no = 'A'",
        "UPDATE order_lines SET status = 'completed' WHERE order_no = 'A'",
        "UPDATE order_lines SET quantity = 1 WHERE order_no = 'A'",
    ],
)
def test_a_job_that_takes_over_a_station_says_which_pallet_to_take_off(shop, statement):
    begin(shop, BIG)
    sql(shop, statement)
    shop.wait(minutes=5)
    shop.order(line("C/1", 900, 500, 9000))

    first = shop.queue()[0]
    told = shop.ask(queues.to_take_off, SAW)
    assert {job: found for job, found in told.items() if found} == {first.id: [Pallet(1, "A/1")]}
    assert shop.ask(overview.of_saw, SAW).stations[0].left == ["A/1"]
    shop.cut_next()
    assert shop.ask(pallets.standing, SAW) == [Pallet(1, "C/1")]
    assert not any(shop.ask(queues.to_take_off, SAW).values())


def test_a_left_pallet_can_be_taken_off_or_get_its_line_back(shop):
    begin(shop, BIG)
    shop.do(editing.cancel, "A/1", "planner")
    shop.do(editing.resume, "A/1", "planner")
    assert shop.line("A/1").station == 1
    shop.do(editing.cancel, "A/1", "planner")
    assert shop.do(operations.free_station, SAW, 1, "operator") == ["A/1"]
    shop.do(editing.resume, "A/1", "planner")
    assert shop.line("A/1").station is None


@pytest.mark.parametrize("status", ["held", "cancelled", "completed"])
def test_a_decision_outlives_the_row_until_it_is_undone(shop, status):
    begin(shop, BIG)
    sql(shop, "UPDATE order_lines SET status = ?", status)
    replace_rows(shop, BIG)
    sql(shop, "DELETE FROM order_lines")
    replace_rows(shop, BIG)
    sql(shop, "UPDATE order_lines SET status = 'new'")
    assert (shop.erp.statuses(), shop.queue()) == ({"A/1": status}, [])

    sql(shop, "UPDATE order_lines SET status = 'open'")
    assert shop.queue()


def test_a_hold_that_came_in_a_row_goes_with_that_row_unless_a_person_repeats_it(shop):
    held = "INSERT INTO order_lines (order_no, line_no, material, length, width, quantity, status) "
    for row in BOOK[:2]:
        sql(shop, held + "VALUES (?, ?, ?, ?, ?, ?, 'held')", *row)
    shop.do(editing.hold, "B/1", "planner")
    replace_rows(shop, *BOOK[:2])
    assert shop.erp.statuses() == {"B/0": "open", "B/1": "held"}


def test_progress_pallet_and_story_follow_a_renamed_row(shop):
    first = begin(shop, BIG)
    job = shop.do(reports.start, shop.queue()[0].id, "saw", claim="key")
    with shop.erp.transaction() as run:
        run("UPDATE order_lines SET line_no = '2'")
        run("UPDATE order_lines SET order_no = 'Z'")
        run(INSERT, *SMALL, None)
    shop.do(reports.done, job.id, "saw", damaged={"A/1": 3})
    shop.settle()

    moved, fresh = shop.line("Z/2"), shop.line("A/1")
    made = sum(each.run.sheets * each.run.pattern.yields["A/1"] for each in (first, job))
    assert (moved.cut, moved.damaged, moved.station, fresh.cut) == (made - 3, 3, 1, 0)
    kinds = {name: [e.kind for e in shop.ask(story.of_line, name).entries] for name in ("Z/2", "A/1")}
    assert [kinds["Z/2"].count(kind) for kind in ("line_added", "line_renamed", "job_done")] == [1, 2, 2]
    assert [kinds["A/1"].count(kind) for kind in ("line_added", "line_renamed", "job_done")] == [1, 0, 0]
    shop.cut_all()
    assert 9000 <= shop.line("Z/2").cut <= 9090


def test_a_row_renumbered_to_a_deleted_lines_name_does_not_get_its_parts(shop):
    begin(shop, BIG)
    cut = shop.line("A/1").cut
    shop.erp.insert([("A", "2", *BIG[2:])])
    shop.settle()
    shop.erp.run("DELETE FROM order_lines WHERE line_no = '1'")
    sql(shop, "UPDATE order_lines SET line_no = '1'")
    assert sorted(shop.erp.run("SELECT line, status, cut FROM line_progress")) == [
        ("A/1", "open", 0),
        ("A/1~1", "deleted", cut),
    ]


def test_a_row_overwritten_by_id_with_another_order_counts_as_deleted(shop):
    begin(shop, BIG)
    columns, values = (
        "id, order_no, line_no, material, length, width, quantity",
        "1, 'N', '1', 'HB-3.2', 800, 600, 50",
    )
    if shop.erp.on_sqlite:
        sql(shop, f"REPLACE INTO order_lines ({columns}) VALUES ({values})")
    else:
        sql(shop, f"UPDATE order_lines SET ({columns}) = ({values})")
    assert (shop.line("A/1").status, shop.line("N/1").status, shop.line("N/1").cut) == ("deleted", "open", 0)
    assert [name for _, name, _ in shop.events("line_deleted")] == ["A/1"]
    assert {name for job in shop.queue() for name in job.run.stations} == {"N/1"}


@on_sqlite
def test_an_insert_that_is_ignored_deletes_nothing(shop):
    begin(shop, BIG)
    before = stored(shop)
    sql(shop, "INSERT OR IGNORE INTO order_lines (id, order_no, line_no) VALUES (1, 'N', '1')")
    assert (stored(shop), shop.line("A/1").status) == (before, "open")


@pytest.fixture
def reused(shop):
    """A finished line's name has come again, an hour after its row was removed."""
    begin(shop, SMALL)
    shop.cut_all()
    sql(shop, "DELETE FROM order_lines")
    shop.wait(hours=1)
    shop.settle()
    replace_rows(shop, SMALL)
    replace_rows(shop, SMALL)
    return shop


def test_a_name_used_again_waits_for_a_person_who_may_say_it_is_a_new_order(reused):
    [flagged] = reused.ask(progress.search, progress.LineFilter(flagged=True)).items
    assert (flagged.flag, reused.erp.statuses(), reused.queue()) == ("name_reused", {"A/1": "rejected"}, [])

    reused.do(editing.renew, "A/1", "planner")
    with pytest.raises(Conflict, match="has had nothing cut"):
        reused.do(editing.renew, "A/1", "planner")
    reused.settle()
    reused.cut_all()
    assert reused.erp.statuses() == {"A/1": "completed"}
    assert reused.line("A/1").cut >= 100 <= reused.line("A/1~1").cut
    assert reused.ask(output.by_day, MONDAY.date(), MONDAY.date())[0].lines_completed == 2


def test_or_that_it_is_the_same_order(reused):
    reused.do(editing.clear_flag, "A/1", "planner")
    assert reused.line("A/1").flag is None
    replace_rows(reused, SMALL)
    assert (reused.erp.statuses(), reused.queue()) == ({"A/1": "completed"}, [])


@pytest.mark.parametrize(
    ("row", "status"),
    [(SMALL, "completed"), ((*SMALL[:5], 150), "open"), ((*SMALL, "2027-03-01"), "rejected")],
)
@pytest.mark.parametrize("seen_missing", [True, False])
def test_a_finished_line_soon_back_is_in_doubt_only_if_it_reads_like_another(shop, row, status, seen_missing):
    begin(shop, SMALL)
    shop.cut_all()
    if seen_missing:
        sql(shop, "DELETE FROM order_lines")
    replace_rows(shop, row)
    assert shop.erp.statuses() == {"A/1": status}


def test_damage_after_the_row_was_removed_is_flagged_and_can_be_made_up(shop):
    begin(shop, SMALL)
    shop.cut_all()
    sql(shop, "DELETE FROM order_lines")
    shop.wait(hours=1)
    shop.do(reports.done, 1, "operator", damaged={"A/1": 10})
    [flagged] = shop.ask(progress.search).items
    assert (flagged.flag, flagged.status) == ("parts_missing", "deleted")
    assert f"{100 - flagged.cut} short" in flagged.reason

    replace_rows(shop, SMALL)
    shop.cut_all()
    assert (shop.line("A/1").flag, shop.line("A/1").status) == (None, "completed")


def test_a_rush_is_kept_apart_from_the_customers_due_time_and_can_be_undone(shop):
    sent = line("A/1", quantity=3000, due=MONDAY + timedelta(days=3), priority=2)
    shop.order(sent)
    shop.do(rush.rush, "A/1", "operator")
    rushed = shop.line("A/1")
    assert shop.do(editing.add, [sent], "erp").unchanged == ("A/1",)
    shop.wait(hours=20)
    shop.settle()
    shown = shop.ask(progress.get, "A/1")
    assert (shown.due, shown.priority, shown.own_priority, shown.late_hours) == (sent.due, 10, 2, 0)
    assert shop.current().plan.lines[0].due == rushed.rush_due < shown.finish

    shop.do(rush.undo_rush, "A/1", "operator")
    assert shop.line("A/1").line == sent
    shop.do(rush.rush, "A/1", "operator")
    shop.wait(hours=20)
    shop.settle()
    shop.cut_all()
    day = shop.now.date()
    assert shop.ask(output.by_day, MONDAY.date(), day)[-1].on_time_percent == 100


def test_sizes_in_metres_and_very_long_names_are_rejected_with_the_cause(shop):
    shop.configure("saws.holzma.recuts = true")
    replace_rows(shop, ("M", "1", "HB-3.2", 2.032, 1.219, 5), ("x" * 900, "1", *SMALL[2:]), SMALL)
    metres, long, _ = shop.erp.run("SELECT status, reason FROM order_lines ORDER BY id")
    assert metres[0] == long[0] == "rejected"
    assert "in metres" in metres[1]
    assert "at most 100 characters" in long[1]
    assert max(len(found.name) for found in shop.ask(progress.search).items) == 202
