"""Can we promise it, and if not, for when? A trial order is planned, and nothing is stored."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial

from sawplan.application.what_if import scenario
from sawplan.application.what_if.scenario import Delay, Impact, Scenario
from sawplan.cutting import Line, Rejection, Shortage
from sawplan.cutting.model.objective import late_hours
from sawplan.store import Conflict, Invalid, Transaction
from sawplan.store.orders import admission, lines

_STEP = timedelta(minutes=15)
"""The earliest time is a multiple of this."""
_MOST_PROBES = 8


@dataclass(frozen=True)
class TrialLine:
    line: str
    saw: str
    due: datetime | None
    finish: datetime | None
    late_hours: int


@dataclass(frozen=True)
class Promise:
    """`on_time` says that every trial line can be cut by its due time, at no cost to any other's.

    `earliest` is the first due time for the whole order that was found to make nobody late. There is none
    while a line is `rejected`, or `short` of boards.
    """

    on_time: bool
    lines: list[TrialLine]
    rejected: list[Rejection]
    extra_sheets: int
    extra_cost: float
    made_late: list[Delay]
    short: list[Shortage]
    earliest: datetime | None


def prepare(tx: Transaction, new: Sequence[Line]) -> Callable[[], Promise]:
    """Read what is needed. The function that is returned plans, outside the transaction."""
    names = Counter(line.name for line in new)
    if twice := [name for name, count in names.items() if count > 1]:
        raise Invalid(f"{twice[0]} is in the trial order twice; give each line a name of its own.")
    if known := list(lines.named(tx, names)):
        raise Conflict("line_exists", f"{known[0]} is a real line; give the trial order another name.")
    settings, obstacle, rejected = tx.settings, admission.obstacles(tx.settings), []
    by_saw: dict[str, list[Line]] = {}
    for sent in new:
        line = replace(sent, material=settings.material_code(sent.material) or sent.material)
        if reason := obstacle(line):
            rejected.append(Rejection(line.name, reason))
        else:
            by_saw.setdefault(str(settings.saw_for(line.material)), []).append(line)
    return partial(_judge, [(scenario.read(tx, saw), added) for saw, added in by_saw.items()], rejected)


def _judge(additions: list[tuple[Scenario, list[Line]]], rejected: list[Rejection]) -> Promise:
    """Plan each saw with and without its trial lines. A later search can only better the answer."""
    tried: list[TrialLine] = []
    impacts, earliest = [], []
    for saw, added in additions:
        impact = saw.try_lines(added)
        for line in added:
            finish = impact.finishes[line.name]
            tried.append(TrialLine(line.name, impact.plan.saw, line.due, finish, late_hours(line, finish)))
        impacts.append(impact)
        earliest.append(None if rejected else _earliest(saw, added, impact))
    return Promise(
        on_time=not rejected and all(impact.harmless for impact in impacts),
        lines=tried,
        rejected=rejected,
        extra_sheets=sum(impact.extra_sheets for impact in impacts),
        extra_cost=round(sum(impact.extra_cost for impact in impacts), 2),
        made_late=[delay for impact in impacts for delay in impact.made_late],
        short=[short for impact in impacts for short in impact.plan.short if short.line in impact.finishes],
        earliest=max(filter(None, earliest)) if earliest and all(earliest) else None,
    )


def _earliest(saw: Scenario, added: Sequence[Line], asked: Impact) -> datetime | None:
    """Bisect between a time that is too soon and one by which a harmless plan has finished the order."""

    def finish_if_due(due: datetime | None) -> datetime | None:
        return _harmless_finish(saw.try_lines([replace(line, due=due) for line in added]))

    too_soon = saw.snapshot.start
    if not asked.harmless:
        too_soon = max(too_soon, min((line.due for line in added if line.due), default=too_soon))
    found = _harmless_finish(asked) or finish_if_due(None)
    if found is None:
        return None
    # The soonest plan is tried first, since a saw with slack needs no more than that.
    soonest = saw.try_lines([replace(line, due=too_soon) for line in added]) if asked.harmless else asked
    candidate = _last_finish(soonest)
    for _ in range(_MOST_PROBES):
        if not (candidate and too_soon < candidate < found):
            candidate = _rounded_up(too_soon + (found - too_soon) / 2)
        if candidate >= found:
            break
        if finish_if_due(candidate):
            found = candidate
        else:
            too_soon = candidate
        candidate = None
    return found


def _harmless_finish(impact: Impact) -> datetime | None:
    return _last_finish(impact) if impact.harmless else None


def _last_finish(impact: Impact) -> datetime | None:
    ends = list(impact.finishes.values())
    return _rounded_up(max(filter(None, ends))) if all(ends) else None


def _rounded_up(moment: datetime) -> datetime:
    return moment + (datetime(2000, 1, 1, tzinfo=UTC) - moment) % _STEP
