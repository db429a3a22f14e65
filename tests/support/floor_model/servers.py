"""The clock, the workers and their faults."""

from contextlib import suppress

from sawplan import planning
from sawplan.application import replan
from sawplan.store.floor import clock
from sawplan.store.plans import publishing
from tests.support.floor_model.floor import SAWS, step


@step(8)
def pass_time(floor):
    floor.wait(floor.random.choice([2, 7, 61, 61, 200, 1000]))
    floor.do(clock.follow)
    floor.plan()


@step(3)
def publish_late(floor):
    """A slow worker offers the plan that it made last time, and makes another."""
    with suppress(publishing.StalePlan, planning.PlanningError):
        packed, floor.packed = floor.packed, None
        if packed:
            floor.do(publishing.publish, packed)
            floor.see_shortages()
        start = floor.shop.ask(publishing.starting_point, floor.random.choice(SAWS))
        floor.packed = replan.check(start, planning.replan(start.snapshot, start.runs))


@step(1)
def lose_connections(floor):
    if not floor.erp.on_sqlite:
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        floor.erp.run(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
    else:
        floor.shop.database.engine.dispose()
