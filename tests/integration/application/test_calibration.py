"""A saw's time constants are recovered from its reports, through noise, breaks and late presses."""

import random
from dataclasses import replace

import pytest

from sawplan import planning
from sawplan.application.calibration import calibrate
from sawplan.cutting import Saw
from sawplan.store import Conflict
from sawplan.store.floor import pace, reports
from sawplan.store.floor.pace import Timing
from tests.support.books import from_file
from tests.support.paths import BOOKS
from tests.support.shop import SAW, line

REAL = Saw(book_seconds=55, head_seconds=24, strip_seconds=13)


@pytest.fixture(scope="module")
def patterns():
    return [run.pattern for run in planning.solve(from_file(BOOKS / "plant-60.csv"), "greedy").runs]


def worked(saw, patterns, jobs, seed):
    """5 % noise; one job in seven holds a stoppage, one in ten a late Done, one in twenty a late Start."""
    draw = random.Random(seed)
    for _ in range(jobs):
        pattern, books = draw.choice(patterns), draw.randint(1, 7)
        seconds = books * saw.cycle_seconds(pattern) * draw.gauss(1, 0.05)
        seconds += draw.uniform(300, 3600) * (draw.random() < 0.15)
        seconds += draw.expovariate(1 / 120) * (draw.random() < 0.1)
        yield Timing(pattern, books, 2 if draw.random() < 0.05 else seconds)


@pytest.mark.parametrize("seed", range(5))
def test_other_constants_are_recovered_within_their_stated_margins(patterns, seed):
    fit = calibrate(Saw(), list(worked(REAL, patterns, 400, seed)))
    measured = {entry.key: entry for entry in fit.keys if entry.margin is not None}
    assert measured.keys() == {"book_seconds", "head_seconds", "strip_seconds"}
    for key, entry in measured.items():
        assert abs(entry.fitted - getattr(REAL, key)) <= 2 * entry.margin <= 0.2 * getattr(REAL, key)
    assert fit.fitted_error_percent < 6 < 10 < fit.present_error_percent
    assert 0.15 < fit.outliers / fit.jobs < 0.35


def test_no_constant_is_negative(patterns):
    fit = calibrate(Saw(), list(worked(replace(REAL, head_seconds=-6), patterns, 200, 1)))
    assert {entry.key: entry.fitted for entry in fit.keys}["head_seconds"] == 0


def test_what_the_jobs_cannot_show_is_left_or_given_a_wide_margin(patterns):
    only = replace(patterns[0], heads=())
    keys = {entry.key: entry for entry in calibrate(Saw(), list(worked(REAL, [only], 100, 1))).keys}
    assert (keys["head_seconds"].fitted, keys["head_seconds"].margin) == (Saw.head_seconds, None)
    assert keys["book_seconds"].margin > 50
    fitted = Saw(**{key: entry.fitted for key, entry in keys.items()})
    assert fitted.cycle_seconds(only) == pytest.approx(REAL.cycle_seconds(only), rel=0.03)


def test_a_few_jobs_are_refused(patterns):
    with pytest.raises(Conflict, match="has 4 jobs"):
        calibrate(Saw(), list(worked(REAL, patterns, 4, 1)))


@pytest.mark.parametrize(("slowness", "warned"), [(1.1, None), (1.3, "30 % more"), (0.8, "20 % less")])
def test_a_pace_that_is_off_by_more_than_15_percent_is_warned_of(shop, slowness, warned):
    shop.order(line("A/1", quantity=200_000))
    for number in range(pace.FEWEST_JOBS):
        assert shop.ask(pace.warning, SAW) is None
        job = shop.start_next()
        shop.wait(seconds=job.seconds * slowness + (3600 if number == 3 else 0))
        shop.do(reports.done, job.id, "saw")
        shop.settle()
    warning = shop.ask(pace.warning, SAW)
    assert warned in warning if warned else warning is None
