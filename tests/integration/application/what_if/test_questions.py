"""Each answer is checked against what the plant then really does."""

from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.application.rush import rush
from sawplan.application.what_if import lateness, promises, rush_preview
from sawplan.store.floor import operations
from sawplan.store.orders import editing, progress
from tests.support.shop import MONDAY, SAW, line

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

FEW_BOARDS = """[materials."HB-3.2"]
thickness = 3.2
boards = [{ length = 4880, width = 2170, stock = 100 }]
"""


def hour(count: float):
    return MONDAY + timedelta(hours=count)


def promise(shop, *trial):
    return shop.ask(promises.prepare, trial)()


def why(shop, name):
    return shop.ask(lateness.prepare, name)()


def late(shop):
    return {found.name for found in shop.ask(progress.search, progress.LineFilter(late=True)).items}


def fill_the_saw(shop):
    """A/1 takes three hours, and has a few minutes to spare."""
    shop.order(line("A/1", quantity=36_000))
    due = shop.current().plan.runs[-1].end + timedelta(minutes=10)
    shop.do(editing.change, "A/1", {"due": due}, "planner")
    shop.settle()
    return due


@sqlite_only
def test_the_earliest_time_makes_nobody_late_and_a_sooner_one_cannot_be_promised(shop):
    full_until = fill_the_saw(shop)
    trial = line("T/1", 900, 600, 20_000, material="HB-2.5", due=hour(2))
    answer = promise(shop, trial)
    assert not answer.on_time and answer.earliest > full_until
    assert not promise(shop, replace(trial, due=answer.earliest - timedelta(minutes=30))).on_time
    assert promise(shop, replace(trial, due=answer.earliest)).on_time
    shop.order(replace(trial, due=answer.earliest))
    assert late(shop) == set()


@sqlite_only
def test_the_earliest_time_goes_ahead_of_work_that_can_wait(shop):
    shop.order(line("A/1", quantity=200_000, due=hour(100)))
    for due in (None, hour(90)):
        answer = promise(shop, line("T/1", 900, 600, 2000, material="HB-2.5", due=due))
        assert answer.on_time and answer.earliest <= hour(2)


@sqlite_only
def test_nothing_is_promised_that_has_no_boards_or_takes_anothers(shop):
    shop.configure(FEW_BOARDS)
    answer = promise(shop, line("T/1", quantity=5000))
    assert (answer.on_time, answer.earliest, answer.short[0].line) == (False, None, "T/1")
    shop.do(operations.stop_saw, SAW, "operator")  # So that no job reserves the boards.
    shop.order(line("A/1", quantity=900, due=hour(50)))
    answer = promise(shop, line("T/1", quantity=900, due=hour(20)))
    assert not answer.on_time and [(delay.line, delay.finish) for delay in answer.made_late] == [
        ("A/1", None)
    ]


@sqlite_only
def test_a_rush_does_what_its_preview_said(shop):
    fill_the_saw(shop)
    shop.order(line("B/1", 900, 600, 20_000, material="HB-2.5"))
    events = shop.erp.value("SELECT count(*) FROM events")
    preview = shop.ask(rush_preview.prepare, "B/1")()
    assert shop.erp.value("SELECT count(*) FROM events") == events
    assert preview.finish < preview.finish_before and [delay.line for delay in preview.made_late] == ["A/1"]
    shop.do(rush, "B/1", "operator")
    shop.settle()
    assert late(shop) == {"A/1"}
    assert abs(shop.ask(progress.get, "B/1").finish - preview.finish) < timedelta(minutes=1)


def test_a_breakdown_and_a_hold_are_named_with_the_time_that_they_took(shop):
    fill_the_saw(shop)
    assert why(shop, "A/1").cause == "not_late"
    shop.do(operations.stop_saw, SAW, "operator", "blade", hour(2))
    shop.wait(hours=1)
    shop.settle()
    assert why(shop, "A/1").sentence == "The saw was down for 2 h of working time."
    shop.do(operations.resume_saw, SAW, "operator")
    shop.do(editing.hold, "A/1", "planner")
    shop.settle()
    assert why(shop, "A/1").cause == "not_planned"
    shop.wait(hours=5)
    shop.do(editing.resume, "A/1", "planner")
    shop.settle()
    assert (why(shop, "A/1").cause, why(shop, "A/1").minutes) == ("held", 300)


@sqlite_only
def test_a_line_waits_for_a_full_saw_or_was_ordered_too_late(shop):
    full_until = fill_the_saw(shop)
    shop.do(editing.change, "A/1", {"priority": 5}, "planner")
    shop.order(line("B/1", 900, 600, 20_000, material="HB-2.5", due=full_until))
    answer = why(shop, "B/1")
    assert answer.cause == "saw_full" and hour(2) < answer.until <= full_until
    shop.order(line("C/1", 900, 600, 20_000, material="HB-2.5", due=hour(0.1)))
    assert why(shop, "C/1").cause == "too_soon"


@sqlite_only
def test_a_line_that_is_late_to_save_board_says_what_being_on_time_would_cost(shop):
    shop.configure("[costs]\nlate_line = 0\nlate_hour = 0\n[planning]\nurgency = 0")
    # The small parts fit in what the large ones leave, so they come free if they may take all day.
    shop.order(line("A/1", 2400, 1700, 12_000), line("B/1", 2400, 400, 12_000, due=hour(3)))
    answer = why(shop, "B/1")
    assert answer.cause == "cost" and answer.extra_sheets > 0
    assert f"{answer.extra_sheets} more sheets" in answer.sentence


@sqlite_only
def test_a_short_line_names_the_sheets_that_would_cure_it(shop):
    shop.configure(FEW_BOARDS)
    shop.order(line("A/1", quantity=5000, due=hour(9)))
    answer = why(shop, "A/1")
    assert answer.cause == "short" and "more of 4880 x 2170" in answer.sentence
