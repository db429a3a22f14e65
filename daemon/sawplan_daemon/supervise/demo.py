"""The demonstration: the mill's order book, more orders as time goes by, and an account of what happens."""

import csv
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from sqlalchemy import Row, func, select

from sawplan.application.rush import rush
from sawplan.bundled import bundled
from sawplan.cutting import Line, dimensions, tenths
from sawplan.formats.order_line import OrderLine
from sawplan.store import Transaction
from sawplan.store.database import tables
from sawplan.store.floor import saws
from sawplan.store.orders import editing, lines
from sawplan.store.plans import stored_plans, tasks
from sawplan_daemon.supervise.launcher import System

_ACTOR = "demo"
_ORDER_SECONDS = 20
_LONGEST_WAIT_FOR_SEARCH_SECONDS = 20
_MOST_OPEN_LINES = 24
_RUSH_EVERY, _MISFIT_AT = 4, 3


class Demo:
    def __init__(self, system: System, speed: float, say: Callable[[str], None]) -> None:
        self._system = system
        self._speed = speed
        self._say = say
        self._book = _mills_book()
        self._began = time.monotonic()
        self._next_order: float | None = None
        with system.database.write() as tx:
            self._last_event = tx.execute(select(func.max(tables.events.c.id))).scalar() or 0
            self._last_plan = tx.execute(select(func.max(tables.plans.c.id))).scalar() or 0
            known = lines.named(tx, [line.name for line in self._book])
            receipt = editing.add(tx, [line for line in self._book if line.name not in known], _ACTOR)
        parts = sum(line.quantity for line in self._book)
        if receipt.added:
            say(f"Loaded the mill's order book: {len(receipt.added)} lines, {parts:,} parts of hardboard.")
        else:
            say("Going on from where the last demonstration stopped.")

    def step(self) -> None:
        with self._system.database.read() as tx:
            for sentence in self._news(tx):
                self._say(sentence)
            searching = any(task.pending for task in tasks.every(tx))
            names = [state.name for state in saws.every(tx)]
        now = time.monotonic()
        if self._next_order is None:
            if not searching or now - self._began > _LONGEST_WAIT_FOR_SEARCH_SECONDS:
                self._say(f"A simulated saw starts cutting, {self._speed:g} times as fast as a real one.")
                for name in names:
                    self._system.simulate_saw(name, self._speed)
                self._next_order = now + _ORDER_SECONDS / 2
        elif now >= self._next_order:
            self._next_order = now + _ORDER_SECONDS
            with self._system.database.write() as tx:
                self._order(tx)

    def _order(self, tx: Transaction) -> None:
        if sum(lines.count(tx, "open").values()) >= _MOST_OPEN_LINES:
            return
        earlier = select(func.count()).where(tables.lines.c.name.startswith("DEMO-"))
        number = tx.execute(earlier).scalar_one() + 1
        line = _next_line(number, self._book, tx.now)
        rushed = number % _RUSH_EVERY == 0
        what = f"{line.quantity:,} parts of {dimensions(line.length, line.width)}"
        self._say(f"{'A rush order' if rushed else 'An order'} arrives: {line.name}, {what}.")
        if not editing.add(tx, [line], _ACTOR).rejected and rushed:
            rush(tx, line.name, _ACTOR)

    def _news(self, tx: Transaction) -> Iterator[str]:
        event = tables.events.c
        for row in tx.execute(
            select(tables.events).where(event.id > self._last_event).order_by(event.id)
        ).all():
            self._last_event = row.id
            if sentence := _of_event(row):
                yield sentence
        for plan in reversed(stored_plans.page(tx, limit=10)):
            # Every finished job is followed by a plan, and saying so each time would drown the rest.
            if plan.id > self._last_plan and plan.cause != "job_done":
                yield _of_plan(plan)
            self._last_plan = max(self._last_plan, plan.id)


def _mills_book() -> list[Line]:
    with (bundled("examples") / "case-study.csv").open(newline="") as file:
        return [OrderLine.model_validate(row).to_line(UTC) for row in csv.DictReader(file)]


def _next_line(number: int, book: list[Line], now: datetime) -> Line:
    """Like the mill's own, and the same in every demonstration."""
    draw = random.Random(number)
    model = draw.choice(book)
    line = replace(
        model,
        order=f"DEMO-{number}",
        number="1",
        length=model.length - tenths(draw.randrange(0, 200, 5)),
        quantity=draw.randrange(300, 1500, 50),
        due=now.replace(minute=0, second=0, microsecond=0) + timedelta(hours=draw.randrange(8, 48)),
    )
    return replace(line, length=tenths(2300), width=tenths(2250)) if number == _MISFIT_AT else line


def _of_event(event: Row[tuple[object, ...]]) -> str | None:
    detail = event.detail
    match event.kind:
        case "job_done":
            return f"The saw cut job {event.job_id}: {_counted(detail['sheets'], 'sheet')}."
        case "job_recalled":
            return f"Job {event.job_id} is recalled, because {detail['reason']}."
        case "job_overdue":
            return f"Job {event.job_id} is overdue, and waits for a person to report it."
        case "line_completed":
            return f"Line {event.line} is complete: {detail['cut']:,} parts of {detail['quantity']:,}."
        case "line_rejected":
            return f"Line {event.line} is rejected, and the rest go on: {detail['reason']}"
        case "planning_failed":
            return f"Planning failed, and the last plan stays: {detail['error']}"
    return None


def _of_plan(plan: stored_plans.PlanRecord) -> str:
    how = "The search found a better plan" if plan.cause == "improved" else "A worker made a new plan"
    return (
        f"{how} in {plan.planning_seconds:.2f} s. Behind the saw's queue, plan {plan.id} has "
        f"{_counted(plan.lines, 'line')} on {_counted(plan.sheets, 'sheet')}, "
        f"{plan.waste_percent:.1f} % waste, {plan.late_lines or 'none'} late."
    )


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
