"""Planning a whole order book at once, with no server."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC, datetime

from sawplan import planning
from sawplan.cutting import Line, Plan
from sawplan.formats.order_line import instant
from sawplan.formats.orders import OrderFile
from sawplan.planning import Method, PlanningError, Progress, Snapshot
from sawplan.planning.alternatives import Goal, alternatives
from sawplan.planning.model.budget import SearchOptions
from sawplan.settings import Settings


def solve(
    orders: OrderFile | Iterable[Line],
    settings: Settings,
    *,
    method: Method = "best",
    saw: str | None = None,
    start: datetime | None = None,
    time_limit: float = 10.0,
    work_limit: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """A checked plan for one saw. Bad rows, and lines that cannot be cut, are in its `rejected`.

    Lines that the boards in stock cannot complete are in its `short`.
    Where the lines belong to several saws, `saw` chooses one, and the others' lines are left out.
    `start` is now unless given; without a zone it is the plant's time.
    """
    options = SearchOptions(time_limit=time_limit, work_limit=work_limit, seed=seed, should_stop=should_stop)
    plan = planning.solve(_snapshot(orders, settings, saw, start), method, on_progress=on_progress, **options)
    return _with_bad_rows(plan, orders)


def solve_alternatives(
    orders: OrderFile | Iterable[Line],
    settings: Settings,
    *,
    method: Method = "best",
    saw: str | None = None,
    start: datetime | None = None,
    time_limit: float = 10.0,
    work_limit: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> dict[Goal, Plan]:
    """As `solve`, but a plan for each goal. The limits are for each of up to five searches."""
    options = SearchOptions(time_limit=time_limit, work_limit=work_limit, seed=seed, should_stop=should_stop)
    plans = alternatives(_snapshot(orders, settings, saw, start), method, on_progress=on_progress, **options)
    return {goal: _with_bad_rows(plan, orders) for goal, plan in plans.items()}


def only_saw(lines: Iterable[Line], settings: Settings) -> str:
    """The saw that cuts these lines."""
    saws = sorted({saw for line in lines if (saw := settings.saw_for(line.material))})
    if len(saws) > 1:
        raise PlanningError(
            f"These lines belong to saws {' and '.join(saws)}, and a plan is for one saw; "
            "choose it with --saw."
        )
    return saws[0] if saws else next(iter(settings.saws))


def _snapshot(
    orders: OrderFile | Iterable[Line], settings: Settings, saw: str | None, start: datetime | None
) -> Snapshot:
    lines = orders.lines if isinstance(orders, OrderFile) else tuple(orders)
    saw = saw or only_saw(lines, settings)
    own = (line for line in lines if settings.saw_for(line.material) in (saw, None))
    start = instant(start, settings.zone) if start else datetime.now(UTC).replace(microsecond=0)
    planning.compile_kernels()  # Before the clock starts, so that the time limit is all search.
    return settings.snapshot(saw, own, start)


def _with_bad_rows(plan: Plan, orders: OrderFile | Iterable[Line]) -> Plan:
    if not isinstance(orders, OrderFile):
        return plan
    return replace(plan, rejected=orders.rejections + plan.rejected)
