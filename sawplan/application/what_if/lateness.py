"""Why is this line late? The answer is one cause, with the figures that bear it out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Literal

from sawplan import planning
from sawplan.application.what_if import scenario
from sawplan.application.what_if.scenario import Impact, Scenario
from sawplan.cutting import Line
from sawplan.store import Transaction
from sawplan.store.floor import saws
from sawplan.store.history import stoppages
from sawplan.store.orders import lines, progress
from sawplan.store.orders.lines import RUSH_PRIORITY
from sawplan.store.orders.progress import LineProgress
from sawplan.store.plans import schedule
from sawplan.wording import figure, phrase

Cause = Literal["not_late", "not_planned", "short", "cost", "too_soon", "saw_down", "held", "saw_full"]


@dataclass(frozen=True)
class WhyLate:
    """`sentence` says it in English. Each cause fills its own figures:

    `short`: the `shortage`, which names the sheets that would cure it.
    `cost`: the `extra_sheets` and `extra_cost` of being on time with nobody else made late.
    `too_soon`: the `minutes` of sawing that it needs, which did not fit between its arrival and its due time.
    `saw_down`, `held`: the working `minutes` that were lost so.
    `saw_full`: `until` when the saw cuts other lines, or null if it has reached this one.
    """

    line: str
    cause: Cause
    due: datetime | None
    finish: datetime | None
    sentence: str = ""
    shortage: str | None = None
    extra_sheets: int | None = None
    extra_cost: float | None = None
    minutes: int | None = None
    until: datetime | None = None


@dataclass(frozen=True)
class _Evidence:
    saw: Scenario
    line: Line
    arrived_at: datetime
    lost_seconds: dict[Cause, float]
    turn: datetime | None
    """When the saw reaches the line, if that is still to come."""


def prepare(tx: Transaction, name: str) -> Callable[[], WhyLate]:
    """Read what is needed. The function that is returned plans, outside the transaction."""
    line, zone = progress.get(tx, name), tx.settings.zone
    finish = line.completed_at or line.finish
    cause: Cause = "short" if line.missing else "not_late" if finish else "not_planned"
    answer = WhyLate(name, cause, line.due, finish, shortage=line.shortage)
    late = finish and line.due and finish > line.due
    evidence = _gather(tx, line) if late and line.saw in tx.settings.saws else None

    def explain() -> WhyLate:
        found = _diagnosis(answer, evidence) if evidence else answer
        return replace(found, sentence=_sentence(found, zone))

    return explain


def _gather(tx: Transaction, line: LineProgress) -> _Evidence:
    name, until = str(line.saw), line.completed_at or tx.now
    calendar, state = tx.settings.calendar(name), saws.get(tx, name)
    down = [(stop.start, stop.end) for stop in stoppages.of_saw(tx, name, line.arrived_at, until)]
    if not line.completed_at and state.down_until and state.down_until > until:
        down.append((until, state.down_until))
    spans: dict[Cause, list[tuple[datetime, datetime]]] = {
        "saw_down": down,
        "held": list(stoppages.holds(tx, line.name, until)),
    }
    lost = {cause: sum(calendar.working_seconds(*span) for span in spans[cause]) for cause in spans}
    current = schedule.current(tx, name)
    starts = (run.start for run in (current.plan.runs if current else ()) if line.name in run.stations)
    turn = next(starts, tx.now)
    ordered = replace(lines.get(tx, line.name), rush_due=None).line
    return _Evidence(scenario.read(tx, name), ordered, line.arrived_at, lost, turn if turn > tx.now else None)


def _diagnosis(answer: WhyLate, evidence: _Evidence) -> WhyLate:
    saw, line, calendar = evidence.saw, evidence.line, evidence.saw.snapshot.calendar
    assert answer.finish and answer.due
    if (impact := _on_time_at_any_cost(saw, line)) and impact.harmless:
        sheets, cost = max(0, impact.extra_sheets), max(0, impact.extra_cost)
        return replace(answer, cause="cost", extra_sheets=sheets, extra_cost=cost)
    alone = replace(saw.snapshot, lines=(replace(line, made=0),), stacks={}, stock={}).with_offcuts_in_stock(
        ()
    )
    seconds = planning.replan(alone).cutting_seconds
    if calendar.after(evidence.arrived_at, seconds) > answer.due:
        return replace(answer, cause="too_soon", minutes=round(seconds / 60))
    cause, lost = max(evidence.lost_seconds.items(), key=lambda item: item[1])
    if lost and 2 * lost >= calendar.working_seconds(answer.due, answer.finish):  # It explains most of it.
        return replace(answer, cause=cause, minutes=round(lost / 60))
    return replace(answer, cause="saw_full", until=evidence.turn)


def _on_time_at_any_cost(saw: Scenario, line: Line) -> Impact | None:
    """Put the line first, and hold every other to its due time, or to its finish if that is later."""
    snapshot = saw.snapshot
    planned = next((other for other in snapshot.lines if other.name == line.name), None)
    if planned is None or line.due is None or line.due <= snapshot.start:
        return None
    ends = scenario.finishes(saw.baseline)
    others = tuple(
        replace(other, due=max(other.due, ends.get(other.name) or other.due)) if other.due else other
        for other in snapshot.lines
    )
    costs = replace(snapshot.costs_in_force, late_line=saw.baseline.summary.cost)
    strict = replace(snapshot, lines=others, costs=costs, weighting=planning.Weighting())
    return saw.try_lines([replace(line, made=planned.made, priority=RUSH_PRIORITY)], strict)


def _sentence(why: WhyLate, zone: tzinfo) -> str:
    hours, minutes = divmod(why.minutes or 0, 60)
    span = f"{hours} h {minutes} min".removeprefix("0 h ").removesuffix(" 0 min")
    match why.cause:
        case "not_late":
            return phrase("It is not late.")
        case "not_planned":
            return phrase("It is not in the plan, so it has no finish.")
        case "short":
            return phrase("It is short: %(cause)s", cause=why.shortage)
        case "cost" if not why.extra_cost:
            return phrase("It could be on time at no more cost, and a rush would bring it forward now.")
        case "cost":
            return phrase(
                "Being on time would take %(count)s more sheets, which cost %(number)s.",
                count=why.extra_sheets,
                number=figure(why.extra_cost or 0, ".2f"),
            )
        case "too_soon":
            return phrase(
                "It needs %(value)s of sawing, and was ordered with less time than that.", value=span
            )
        case "saw_down":
            return phrase("The saw was down for %(value)s of working time.", value=span)
        case "held":
            return phrase("It was on hold for %(value)s of working time.", value=span)
        case "saw_full" if why.until:
            until = figure(why.until.astimezone(zone), "%F %R")
            return phrase("The saw is full with other lines until %(value)s.", value=until)
        case "saw_full":
            return phrase("The saw was full with other lines.")
