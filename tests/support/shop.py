"""The store and the workers' own planner in this process, on a clock that the test moves."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

from sqlalchemy import update

from sawplan.application import release, settings_change
from sawplan.application.improve import improve
from sawplan.application.replan import replan
from sawplan.cutting import Line, tenths
from sawplan.planning import solver
from sawplan.settings import Settings
from sawplan.store import Database
from sawplan.store.database import schema, tables
from sawplan.store.floor import jobs, reports
from sawplan.store.orders import editing, lines
from sawplan.store.plans import schedule, tasks
from tests.support.erp import Erp

MONDAY = datetime(2027, 1, 4, 6, tzinfo=UTC)
SAW = "holzma"


def line(name: str, length: float = 1200, width: float = 700, quantity: int = 2000, **rest) -> Line:
    order, _, number = name.partition("/")
    return Line(
        order, number, rest.pop("material", "HB-3.2"), tenths(length), tenths(width), quantity, **rest
    )


class Shop:
    def __init__(self, url: str) -> None:
        self.now = MONDAY
        self.database = Database(url, clock=lambda: self.now)
        self.erp = Erp(url)
        schema.migrate(self.database)
        self.configure("")

    def do(self, action, *arguments, **options):
        """Call a store function in a write transaction of its own."""
        with self.database.write() as tx:
            return action(tx, *arguments, **options)

    def ask(self, question, *arguments, **options):
        with self.database.read() as tx:
            return question(tx, *arguments, **options)

    def configure(self, toml: str) -> None:
        self.do(settings_change.change, Settings.from_toml(toml), "admin")

    def wait(self, **span: float) -> None:
        self.now += timedelta(**span)

    def order(self, *new: Line) -> None:
        """Add lines and plan them."""
        self.do(editing.add, new, "planner")
        self.settle()

    def take_in(self) -> None:
        """Handle the waiting events, as any write does."""
        with self.database.write():
            pass

    def replan(self, saw: str = SAW, worker: str = "test") -> None:
        replan(self.database, saw, worker)

    def improve(self, saw: str = SAW) -> None:
        improve(self.database, saw, "test")

    def settle(self) -> None:
        """Do what the daemon and a replan worker would, but release jobs without waiting for the search."""
        self.replan_all()
        self.top_up()

    def replan_all(self) -> None:
        self.take_in()
        for task in self.ask(tasks.every):
            if task.kind == "replan" and task.wanted:
                self.replan(task.saw)

    def top_up(self) -> None:
        with self.database.write() as tx:
            owed = [task.saw for task in tasks.every(tx) if task.kind == "improve" and task.wanted]
            tx.execute(update(tables.tasks).filter_by(kind="improve").values(wanted=False))
            for saw in release.saws_short_of_jobs(tx):
                release.top_up(tx, saw)
            for saw in owed:
                tasks.ask(tx, saw, "improve")

    def queue(self, saw: str = SAW) -> list[jobs.Job]:
        return self.ask(jobs.outstanding, saw)

    def line(self, name: str) -> lines.LineState:
        return self.ask(lines.get, name)

    def current(self, saw: str = SAW) -> schedule.Schedule:
        return self.ask(schedule.current, saw)

    def start_next(self, saw: str = SAW) -> jobs.Job:
        return self.do(reports.start, self.queue(saw)[0].id, "saw")

    def cut_next(self, saw: str = SAW, **report) -> jobs.Job:
        """Start the next job, let its time pass, report it done and replan."""
        job = self.start_next(saw)
        self.wait(seconds=job.seconds)
        job = self.do(reports.done, job.id, "saw", **report)
        self.settle()
        return job

    def cut_all(self, saw: str = SAW) -> None:
        while self.queue(saw):
            self.cut_next(saw)

    def levels(self) -> dict[tuple, tuple]:
        """The view's `on_hand`, `released` and `planned`, by material, length and width."""
        rows = self.erp.run("SELECT material, length, width, on_hand, released, planned FROM stock_levels")
        return {(code, float(length), float(width)): tuple(rest) for code, length, width, *rest in rows}

    def events(self, kind: str) -> list[tuple]:
        """The actor, line and job of each."""
        return self.erp.run("SELECT actor, line, job_id FROM events WHERE kind = ? ORDER BY id", kind)


@contextmanager
def searching_for(work_limit: int):
    """Each round of the search takes this much work, whatever the clock says. Yields the seconds they had."""
    given, real = [], solver.improve

    def improve(snapshot, runs, *, time_limit, **options):
        given.append(time_limit)
        return real(snapshot, runs, time_limit=0, **options | {"work_limit": work_limit})

    with patch.object(solver, "improve", improve):
        yield given
