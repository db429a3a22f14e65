"""The one set of rules for stacks, by example and against their definition."""

import random

import pytest

from sawplan.cutting import Saw
from sawplan.cutting.model.stacks import assign_stations, clashes, displaced, open_counts, unloaded

PALLETS, AUTOMATIC, MANUAL = (Saw(unloading=mode, stations=2) for mode in ("pallets", "automatic", "manual"))


def test_a_run_opens_its_stacks_and_those_that_are_complete_leave():
    assert unloaded(PALLETS, {"A": 1}, {"B": 2}) == {"A": 1, "B": 2}
    assert unloaded(PALLETS, {"A": 1}, {"A": 1, "B": 2}, closing={"A"}) == {"B": 2}


def test_a_new_line_displaces_the_stack_at_its_station_but_a_line_may_move():
    assert displaced({"A": 1, "B": 2}, {"C": 1}) == {"A": 1}
    assert unloaded(AUTOMATIC, {"A": 1, "B": 2}, {"C": 1}) == {"B": 2, "C": 1}
    assert unloaded(AUTOMATIC, {"A": 1, "B": 2}, {"A": 2, "B": 1}) == {"A": 2, "B": 1}


def test_the_manual_station_holds_stacks_only_while_it_is_staffed():
    assert unloaded(MANUAL, {}, {"A": 3, "B": 3}) == {"A": 3, "B": 3}
    assert unloaded(AUTOMATIC, {"A": 3, "B": 1}, {}) == {"B": 1}


@pytest.mark.parametrize(
    ("stations", "clash"), [({"A": 1, "B": 2}, False), ({"A": 2}, True), ({"B": 1}, True)]
)
def test_only_pallets_forbid_moving_or_displacing_a_stack(stations, clash):
    assert clashes(PALLETS, {"A": 1}, stations) is clash
    assert not clashes(AUTOMATIC, {"A": 1}, stations)


def test_on_pallets_a_stack_keeps_its_station_to_its_last_run_and_a_held_one_for_ever():
    assert list(assign_stations(PALLETS, {}, ["A", "B", "CA"])) == [{"A": 1}, {"B": 2}, {"C": 2, "A": 1}]
    assert list(assign_stations(PALLETS, {"held": 1}, ["A", "B"])) == [{"A": 2}, {"B": 2}]


def test_without_pallets_only_a_line_that_goes_straight_on_keeps_its_station():
    assert list(assign_stations(AUTOMATIC, {}, ["AB", "B", "A"])) == [{"A": 1, "B": 2}, {"B": 2}, {"A": 1}]
    assert list(assign_stations(MANUAL, {}, ["ABCD"])) == [{"A": 1, "B": 2, "C": 3, "D": 3}]


@pytest.mark.parametrize("seed", range(20))
def test_counts_stations_and_unloading_agree_with_the_definition(seed):
    draw = random.Random(seed)
    runs = [draw.sample("ABCDEFGHIJ", draw.randint(1, 3)) for _ in range(12)]
    counts = list(open_counts(runs))
    saw, standing = Saw(stations=max(count.during for count in counts)), {}
    for index, stations in enumerate(assign_stations(saw, {}, runs)):
        earlier, later = set().union(*runs[:index]), set().union(*runs[index + 1 :])
        assert standing.keys() == earlier & (later | set(stations))
        assert counts[index] == (len(standing), len(standing | stations))
        assert not clashes(saw, standing, stations)
        standing = unloaded(saw, standing, stations, closing=stations.keys() - later)
    assert not standing
