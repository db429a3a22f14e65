"""`simulate` cuts the very jobs that the daemon gives to a saw that is never slow."""

from datetime import timedelta

import pytest

from sawplan.application import release
from sawplan.planning.live.simulation import simulate
from sawplan.settings import Settings
from sawplan.store.floor import reports
from sawplan.store.orders import editing
from sawplan.store.plans import tasks
from tests.support.shop import MONDAY, SAW, line, searching_for

SIZES = [
    (2032, 1219),
    (864, 762),
    (1575, 762),
    (1200, 700),
    (1830, 915),
    (1100, 530),
    (1390, 1050),
    (2440, 610),
]
ARRIVALS = [
    (
        at := MONDAY + timedelta(minutes=minutes),
        line(f"A/{n}", *size, 900 + 700 * (n % 3), due=at + timedelta(hours=2)),
    )
    for n, (size, minutes) in enumerate(zip(SIZES, [0, 0, 0, 7, 19, 19, 45, 300], strict=True))
]
PLANTS = {
    "the search off": "planning.improve_seconds = 0",
    "short jobs": "daemon.job_minutes = 4",
    "a break": """
        shifts = [
            { days = ["mon"], start = "06:00", end = "06:30" },
            { days = ["mon"], start = "07:00", end = "14:00" },
        ]
    """,
    "offcuts and too few boards": """
        offcuts = { min_length = 1000, min_width = 500 }
        saws.holzma = { board_length = [1000, 5600], board_width = [500, 2200] }
        materials."HB-3.2" = { thickness = 3.2, boards = [{ length = 4880, width = 2170, stock = 1300 }] }
    """,
}


def daemon(shop):
    """The workers and the loop, with a saw that claims each job as soon as it may."""

    def feed():
        while True:
            if shop.ask(release.saws_short_of_jobs):
                shop.do(release.top_up, SAW)
            elif (
                (jobs := shop.current().jobs)
                and jobs[0].state == "released"
                and jobs[0].run.start <= shop.now
            ):
                shop.start_next()
            else:
                return

    shop.replan_all()
    feed()
    while shop.ask(tasks.pending, SAW, "improve"):
        shop.improve()
        feed()


def cut_live(shop):
    cut, waiting = [], list(ARRIVALS)
    while (jobs := shop.current().jobs if shop.current() else ()) or waiting:
        next_step = jobs and (jobs[0].run.end if jobs[0].started_at else jobs[0].run.start)
        if waiting and not (jobs and next_step <= waiting[0][0]):
            shop.now = waiting[0][0]
            shop.do(editing.add, [new for at, new in waiting if at == shop.now], "erp")
            waiting = [(at, new) for at, new in waiting if at > shop.now]
        else:
            shop.now = next_step
            if jobs[0].started_at:
                cut.append(jobs[0].run)
                shop.do(reports.done, jobs[0].id, "saw")
        daemon(shop)
    return cut


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("toml", PLANTS.values(), ids=PLANTS)
def test_the_simulated_saw_and_the_live_one_cut_the_same_jobs(shop, toml):
    settings = Settings.from_toml(toml)
    shop.configure(toml)
    with searching_for(5):
        live = cut_live(shop)
        simulated = simulate(settings.snapshot(SAW, (), MONDAY), ARRIVALS, "best", settings.pace).cut.runs
    assert len(live) > 8
    assert [(job.start, job.sheets) for job in simulated] == [(job.start, job.sheets) for job in live]
    assert list(simulated) == live


def test_a_plant_that_releases_nothing_can_still_be_simulated():
    settings = Settings.from_toml("planning.release_minutes = 0")
    with searching_for(1):
        cut = simulate(settings.snapshot(SAW, (), MONDAY), ARRIVALS[:2], "best", settings.pace).cut
    assert all(outcome.planned >= outcome.ordered for outcome in cut.outcomes)
