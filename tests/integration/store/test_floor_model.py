"""No line is over or under its quantity, no pallet holds two, no held line is cut, and no job twice.

No job starts without its sheets, and the stock is what lies on the rack.
"""

import pytest

from tests.support.floor_model import simulation


def test_the_floor_agrees_with_its_ledger(database_url):
    on_sqlite = database_url.startswith("sqlite")
    tally = simulation.run(database_url, seed=1 + on_sqlite, steps=120 if on_sqlite else 50)
    assert tally["jobs cut"] > 10


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 4])
def test_and_goes_on_agreeing(database_url, seed):
    # With a long queue, a better plan often has jobs to replace.
    tally = simulation.run(database_url, seed, steps=500, jobs_ahead=6)
    seen = ("crashes", "corrections", "pallets to take off", "reload", "resend_counts", "count_the_rack")
    searched = ("searches overtaken", "jobs replaced", "idle waits")
    assert [each for each in (*seen, *searched) if not tally[each]] == []
