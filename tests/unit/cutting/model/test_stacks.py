"""Which station each stack gets."""

from sawplan.cutting import Saw
from sawplan.cutting.model.stacks import assign_stations

PALLETS, AUTOMATIC, MANUAL = (Saw(unloading=mode, stations=2) for mode in ("pallets", "automatic", "manual"))


def test_on_pallets_a_stack_keeps_its_station_to_its_last_run_and_a_held_one_for_ever():
    assert list(assign_stations(PALLETS, {}, ["A", "B", "CA"])) == [{"A": 1}, {"B": 2}, {"C": 2, "A": 1}]
    assert list(assign_stations(PALLETS, {"held": 1}, ["A", "B"])) == [{"A": 2}, {"B": 2}]


def test_without_pallets_only_a_line_that_goes_straight_on_keeps_its_station():
    assert list(assign_stations(AUTOMATIC, {}, ["AB", "B", "A"])) == [{"A": 1, "B": 2}, {"B": 2}, {"A": 1}]
    assert list(assign_stations(MANUAL, {}, ["ABCD"])) == [{"A": 1, "B": 2, "C": 3, "D": 3}]
