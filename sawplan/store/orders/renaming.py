"""Giving a line another name, with all that the floor knows of it."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from sqlalchemy import func, insert, select, update

from sawplan.cutting import Run, Strip
from sawplan.formats.plan_json import run_to_json
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import former_names, job_lines
from sawplan.store.floor import jobs
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.store.orders.lines import LineState
from sawplan.wording import phrase


def rename(tx: Transaction, state: LineState, name: str, event_id: int) -> None:
    """Stored plans and events keep the old name. Jobs take the new one, so reports reach the right line."""
    old = state.name
    tx.touched.void_line(name, phrase("it is now called %(line)s", line=name), known_as=old)
    if state.saw and (state.status == "open" or state.station):
        tx.touched.outdate_plan(state.saw)
    held_it = tables.jobs.c.id.in_(select(job_lines.c.job_id).filter_by(line=old))
    for job in map(jobs.from_row, tx.execute(select(tables.jobs).where(held_it)).all()):
        run = _renamed(job.run, old, name)
        jobs.amend(tx, job.id, run=run_to_json(run), lines=jobs.report_columns(run)["lines"])
    released_as = func.coalesce(job_lines.c.released_as, old)
    tx.execute(update(job_lines).filter_by(line=old).values(line=name, released_as=released_as))
    tx.execute(
        update(tables.lines)
        .filter_by(name=old)
        .values(name=name, search_text=replace(state, name=name).search_text)
    )
    tx.execute(update(former_names).filter_by(line=old).values(line=name))
    tx.execute(insert(former_names).values(name=old, until_event_id=event_id, until=tx.now, line=name))


def retire(tx: Transaction, state: LineState, actor: str, event_id: int | None = None) -> str:
    """Free the line's name for another. It goes on as NAME~1, or the next number that is free."""
    name = next(name for n in count(1) if not lines.named(tx, [name := f"{state.name}~{n}"]))
    own = events.record(tx, "line_retired", actor, saw=state.saw, line=name, detail={"from": state.name})
    rename(tx, state, name, event_id or own)
    return name


def since(tx: Transaction, event_id: int) -> dict[str, str]:
    """The present names of the lines that were renamed after the event, by the names that they had then."""
    former = former_names.c
    later = select(former.name, former.line).where(former.until_event_id > event_id)
    # Of the lines that have given up one name, the first had it at the time.
    return dict(tx.execute(later.order_by(former.until_event_id.desc())).all())


def _renamed(run: Run, old: str, new: str) -> Run:
    def strips(each: Iterable[Strip]) -> tuple[Strip, ...]:
        return tuple(
            replace(strip, parts=tuple(replace(p, line=new) if p.line == old else p for p in strip.parts))
            for strip in each
        )

    pattern = replace(run.pattern, heads=strips(run.pattern.heads), strips=strips(run.pattern.strips))
    stations = {new if line == old else line: at for line, at in run.stations.items()}
    return replace(run, pattern=pattern, stations=stations)
