"""No line is over or under its quantity, no pallet holds two, no held line is cut, and no job twice."""

import pytest

from tests.support.floor_model.simulation import FloorModel


def test_the_floor_agrees_with_its_ledger(database_url):
    on_sqlite = database_url.startswith("sqlite")
    tally = FloorModel(database_url, seed=1 + on_sqlite).run(120 if on_sqlite else 50)
    assert tally["jobs cut"] > 10


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 4])
def test_and_goes_on_agreeing(database_url, seed):
    tally = FloorModel(database_url, seed).run(500)
    assert min(tally[each] for each in ("crashes", "corrections", "pallets to take off", "reload")) > 0
