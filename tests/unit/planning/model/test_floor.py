"""What a run does to the floor, by example and against the definition of an open stack."""

import random
from dataclasses import replace
from datetime import time, timedelta

import pytest

from sawplan.cutting import Board, Part, Pattern, Run, Saw, Strip
from sawplan.cutting.model.stacks import assign_stations, open_counts
from sawplan.planning import Calendar, Shift
from sawplan.planning.model.floor import Floor
from tests.support.books import START

PALLETS, AUTOMATIC, MANUAL = (Saw(unloading=mode, stations=2) for mode in ("pallets", "automatic", "manual"))
NO_STATION = "it no longer fits the stations"


def run(sheets=1, **stations):
    """One part of each line on a sheet."""
    strips = tuple(Strip(5000, 1, (Part(line, 5000, 5000, 1),)) for line in stations)
    return Run(Pattern("M", Board(48_800, 21_700), (), strips), sheets, START, START, stations)


def floor(saw=PALLETS, **stacks):
    pallets = {at: line for line, at in stacks.items() if at <= saw.stations}
    return Floor(saw, START, needed=dict.fromkeys("ABC", 10), stacks=stacks, pallets=pallets)


def test_a_run_opens_its_stacks_and_those_that_are_complete_leave():
    after = floor(A=1).after(run(4, B=2)).after(run(6, A=1, B=2))
    assert (after.needed, after.stacks, after.pallets) == ({"A": 4, "B": 0, "C": 10}, {"A": 1}, {1: "A"})


def test_a_withdrawn_line_keeps_no_station_but_its_pallet_must_be_taken_off():
    after = replace(floor(), withdrawn={"A"}).after(run(A=1))
    assert after.obstacle(run(B=1)) is None
    assert after.in_the_way_of(run(B=1, C=2)) == {1: "A"}
    assert after.after(run(B=1)).pallets == {1: "B"}


def test_without_pallets_a_new_line_displaces_a_stack_and_a_line_may_move():
    assert floor(AUTOMATIC, A=1, B=2).after(run(C=1)).stacks == {"B": 2, "C": 1}
    assert floor(AUTOMATIC, A=1, B=2).after(run(A=2, B=1)).stacks == {"A": 2, "B": 1}


def test_the_manual_station_holds_stacks_only_while_it_is_staffed():
    assert floor(MANUAL).after(run(A=3, B=3)).stacks == {"A": 3, "B": 3}
    assert floor(AUTOMATIC, A=3, B=1).after(run(B=1)).stacks == {"B": 1}


@pytest.mark.parametrize(
    ("stations", "obstacle"), [({"A": 1, "B": 2}, None), ({"A": 2}, NO_STATION), ({"B": 1}, NO_STATION)]
)
def test_only_pallets_forbid_moving_or_displacing_a_stack(stations, obstacle):
    assert floor(A=1).obstacle(run(**stations)) == obstacle
    assert floor(AUTOMATIC, A=1).obstacle(run(**stations)) is None


def test_a_line_whose_boards_have_run_out_gives_up_its_station():
    assert replace(floor(A=1), giving_way={"A"}).obstacle(run(B=1)) is None


def test_a_run_needs_the_sheets_that_the_runs_before_it_leave_on_any_saw():
    stocked = replace(floor(), stock={run(A=1).pattern.board_key: 5})
    for after in (stocked.after(run(3, A=1)), stocked.less(run(3, A=1))):
        assert after.obstacle(run(2, A=1)) is None
        assert after.obstacle(run(3, A=1)) == "too few sheets of M 4880 x 2170 are in stock"
    assert not stocked.less(run(A=1)).stacks


def test_a_run_waits_for_its_shift_and_an_overdue_one_ends_no_sooner_than_now():
    hour, day = timedelta(hours=1), timedelta(days=1)
    mornings = replace(floor(), calendar=Calendar(shifts=(Shift(frozenset(range(7)), time(6), time(7)),)))
    first = mornings.timed(run(A=1), 3600)
    second = mornings.after(first).timed(run(A=1), 3600)
    assert (first.end, second.start) == (START + hour, START + day)
    assert mornings.timed(run(A=1), 60, begun=START - day).end == START


@pytest.mark.parametrize("seed", range(20))
def test_counts_stations_and_unloading_agree_with_the_definition(seed):
    draw = random.Random(seed)
    names = [draw.sample("ABCDEFGHIJ", draw.randint(1, 3)) for _ in range(12)]
    counts = list(open_counts(names))
    saw = Saw(stations=max(count.during for count in counts))
    runs = [run(**stations) for stations in assign_stations(saw, {}, names)]
    now = Floor.before(runs, saw)
    for index, each in enumerate(runs):
        earlier, later = set().union(*names[:index]), set().union(*names[index:])
        assert now.stacks.keys() == earlier & later
        assert counts[index] == (len(now.stacks), len(now.stacks_during(each)))
        assert not now.obstacle(each)
        assert not now.in_the_way_of(each)
        now = now.after(each)
    assert not now.stacks
