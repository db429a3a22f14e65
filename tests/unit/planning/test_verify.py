"""What the checker asks of a plan beside its patterns: stock, shortages, shifts and the total cost."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import pytest

from sawplan.cutting import BoardKey, Costs, Saw
from sawplan.formats.plan_json import plan_from_json, plan_to_json
from sawplan.planning import Calendar, Shift, solve, verify
from sawplan.store.plans.snapshot_json import snapshot_from_json, snapshot_to_json
from tests.support.books import line, mill

HB = BoardKey("HB-3.2", 48_800, 21_700)
SCARCE = mill(line("A", 2400, 2100, 200, hours=0.01), line("B", 2400, 2100, 200), stock={HB: 150})
MORNINGS = Calendar(shifts=(Shift(frozenset(range(5)), time(6), time(7)),))


@pytest.fixture(scope="module")
def short():
    return solve(SCARCE, "greedy")


def faults(plan, snapshot):
    return " | ".join(verify(plan, snapshot))


def test_a_stored_plan_verifies_against_the_stock_that_it_was_made_from(short):
    snapshot = snapshot_from_json(snapshot_to_json(SCARCE))
    plan = plan_from_json(plan_to_json(short), snapshot)

    assert (snapshot.stock, plan.short, plan.lacking) == ({HB: 150}, short.short, {HB: 50})
    assert faults(plan, snapshot) == ""


def test_one_sheet_more_than_the_stock_is_caught(short):
    assert "150 sheets of HB-3.2 4880 x 2170, and 149" in faults(short, replace(SCARCE, stock={HB: 149}))


def test_a_shortage_must_be_declared_exactly_and_have_a_cause(short):
    assert "B/1: 100 planned where 200 are needed" in faults(replace(short, short=()), SCARCE)
    assert "99 missing" in faults(replace(short, short=(replace(short.short[0], missing=99),)), SCARCE)
    assert "B/1 is short though" in faults(short, replace(SCARCE, stock={}))


def test_a_line_is_not_short_while_there_is_a_sheet_for_it(short):
    nothing = solve(replace(SCARCE, stock={HB: 0}), "greedy")
    assert not nothing.runs
    assert "A/1 is short though sheets of HB-3.2" in faults(nothing, replace(SCARCE, stock={HB: 100_000}))
    assert "B/1 is short though sheets of HB-3.2" in faults(short, replace(SCARCE, stock={HB: 151}))


def test_a_plan_from_before_that_rule_may_leave_a_sheet(short):
    inputs = snapshot_to_json(replace(SCARCE, stock={HB: 151}))
    assert faults(short, snapshot_from_json(inputs))
    del inputs["to_the_last_sheet"]
    assert not faults(short, snapshot_from_json(inputs))


def test_a_plan_at_other_prices_is_caught(short):
    assert "its total cost is given as" in faults(short, replace(SCARCE, costs=Costs(late_line=1)))


def test_a_plan_that_starts_before_the_saw_is_free_is_caught(short):
    busy = replace(SCARCE, start=SCARCE.start + timedelta(seconds=1))
    assert faults(short, busy) == "the plan starts before the saw is free"


def test_a_run_outside_the_shifts_is_caught():
    snapshot = mill(line("A", 2400, 2100, 8000))
    in_shifts = replace(snapshot, calendar=MORNINGS)
    plan = solve(in_shifts, "greedy")
    (run,) = plan.runs
    early = replace(run, start=run.start + timedelta(hours=2), end=run.end + timedelta(days=7))

    assert faults(plan, in_shifts) == ""
    assert "cuts outside the saw's shifts" in faults(solve(snapshot, "greedy"), in_shifts)
    assert "starts outside the saw's shifts" in faults(replace(plan, runs=(early,)), in_shifts)


@pytest.mark.parametrize("method", ["greedy", "best"])
def test_a_far_due_time_is_not_counted_out_shift_by_shift(monkeypatch, method):
    counted, spells = [], Calendar.spells
    monkeypatch.setattr(Calendar, "spells", lambda *given: (counted.append(s) or s for s in spells(*given)))
    far = replace(line("FAR"), due=datetime(2099, 1, 1, tzinfo=UTC))
    plan = solve(mill(far, line("NEAR", hours=30), calendar=MORNINGS), method, work_limit=3)

    assert plan.summary.late_lines == 0
    assert len(counted) < 400


HELD = mill(line("A"), line("BIG", 2300, 2250), saw=Saw(stations=2), stacks={"HELD/1": 2, "HELD/2": 1})


@pytest.mark.parametrize("method", ["greedy", "best"])
def test_with_every_station_held_the_lines_are_blocked_and_a_pallet_is_named(method):
    plan = plan_from_json(plan_to_json(solve(HELD, method, work_limit=3)), HELD)
    [blocked], [outcome], [rejected] = plan.blocked, plan.outcomes, plan.rejected

    assert (plan.runs, blocked.line, outcome.finish, rejected.line) == ((), "A/1", None, "BIG/1")
    assert "take the pallet of HELD/2 off station 1" in blocked.reason
    assert faults(plan, HELD) == ""


@pytest.mark.parametrize(
    "change",
    [
        {"stacks": {"HELD/1": 2}},
        {"stacks": {"HELD/1": 2, "A/1": 1}},
        {"saw": Saw(stations=2, unloading="automatic")},
    ],
)
def test_a_line_that_can_have_a_station_is_not_blocked(change):
    free = replace(HELD, **change)
    assert not solve(free, "greedy").blocked
    assert faults(solve(HELD, "greedy"), free) == "A/1 is called blocked, but can have a station"
