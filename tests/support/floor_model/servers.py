"""The clock, the workers and their faults."""

from contextlib import suppress
from unittest.mock import patch

from sawplan import planning
from sawplan.application import commit, improve
from sawplan.planning import solver
from sawplan.planning.live import policy
from sawplan.store.floor import clock
from sawplan.store.plans import publishing, tasks
from tests.support.floor_model import saws
from tests.support.floor_model.floor import SAWS, step


@step(8)
def pass_time(floor):
    floor.wait(floor.random.choice([2, 7, 61, 61, 200, 1000]))
    floor.do(clock.follow)
    floor.plan()


@step(8)
def search(floor):
    """A round of the search, if one is owed. Now and then the floor moves on while it runs."""
    saw, real = floor.random.choice(SAWS), solver.improve

    def overtaken(*arguments, **options):
        plan = real(*arguments, **options)
        if floor.chance(0.3):
            try:
                with patch.object(solver, "improve", real):
                    saws.work(floor)
            except Exception as error:  # The worker would take a broken promise for its own failure.
                broken.append(error)
            floor.tally["searches overtaken"] += 1
        return plan

    broken = []
    floor.tally["searches"] += floor.shop.ask(tasks.pending, saw, "improve")
    with patch.object(solver, "improve", overtaken), patch.object(improve, "_LULL_SECONDS", 0):
        floor.shop.improve(saw)
    if broken:
        raise broken[0]
    floor.see_shortages()
    if floor.jobs_ahead > 1 and floor.chance(0.5):
        turn_the_plan_round(floor, saw)


def turn_the_plan_round(floor, saw):
    """The search seldom finds enough in these few lines to replace a job. Any sound plan must be safe."""

    def backwards(snapshot, current, *_):
        return policy.Round(solver.repair(snapshot, (current.replaceable + current.runs)[::-1]), False, {})

    floor.plan()
    floor.shop.do(tasks.ask, saw, "improve")
    with patch.object(policy, "improve", backwards), patch.object(improve, "_LULL_SECONDS", 0):
        floor.shop.improve(saw)
    floor.see_shortages()


@step(3)
def publish_late(floor):
    """A slow worker offers the plan that it made last time, and makes another."""
    with suppress(publishing.StalePlan, planning.PlanningError):
        packed, floor.packed = floor.packed, None
        if packed:
            floor.do(publishing.publish, packed)
            floor.see_shortages()
        start = floor.shop.ask(publishing.starting_point, floor.random.choice(SAWS))
        floor.packed = commit.check(start, planning.replan(start.snapshot, start.runs))


@step(1)
def lose_connections(floor):
    if not floor.erp.on_sqlite:
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        floor.erp.run(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
    else:
        floor.shop.database.engine.dispose()
