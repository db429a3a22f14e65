"""Orders, changes, plans, releases and reports in any order, against a ledger kept at the saw."""

import itertools
import os
from collections import Counter
from contextlib import suppress
from datetime import timedelta

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from sawplan import planning
from sawplan.application import release
from sawplan.application.replan import check
from sawplan.store import Conflict
from sawplan.store.floor import clock, jobs, operations, reports
from sawplan.store.plans import publishing
from tests.support.shop import MONDAY, SAW, Shop

STATIONS = 4
orders = st.tuples(
    st.sampled_from(["HB-3.2", "HB-3.2", "HB-2.5"]),
    st.integers(400, 2000),
    st.integers(250, 1000),
    st.sampled_from([700, 3, 150, 2500]),
)
picks = st.integers(0, 99)


class Floor(RuleBasedStateMachine):
    def __init__(self, url):
        super().__init__()
        self.shop = Shop(url)
        self.shop.configure("daemon.job_minutes = 3")
        self.ordered = {}
        self.most = Counter()
        self.good = Counter()
        self.paused = {}
        self.pallets = {}
        self.claimed = set()
        self.on_saw = None
        self.reports = []
        self.draft = None

    def pick(self, number):
        """Half the time, a line whose pallet is at the saw."""
        names = sorted(self.pallets) if number % 2 and self.pallets else list(self.ordered)
        return names[number // 2 % len(names)]

    def edit(self, name, assignment, *values):
        self.shop.erp.run(f"UPDATE order_lines SET {assignment} WHERE name = ?", *values, name)
        self.shop.take_in()
        self.clear_finished_pallets()

    def want(self, name, quantity):
        self.ordered[name] = quantity
        self.most[name] = max(self.most[name], quantity + quantity // 100)

    def clear_finished_pallets(self):
        for name in list(self.pallets):
            if self.good[name] >= self.ordered[name] or self.paused.get(name) == "cancelled":
                del self.pallets[name]

    @initialize(book=st.lists(orders, min_size=7, max_size=7))
    def open_the_book(self, book):
        for order in book:
            self.order(order)
        self.shop.settle()

    @rule(order=orders)
    def order(self, order):
        number = len(self.ordered)
        self.shop.erp.insert([("SO", str(number), *order)])
        self.want(f"SO/{number}", order[-1])

    @rule(pick=picks, quantity=st.sampled_from([1, 200, 1500]))
    def change_quantity(self, pick, quantity):
        name = self.pick(pick)
        self.want(name, quantity)
        self.edit(name, "quantity = ?", quantity)

    @rule(pick=picks, hours=st.integers(0, 5), priority=st.integers(1, 10))
    def change_urgency(self, pick, hours, priority):
        self.edit(self.pick(pick), "due = ?, priority = ?", str(MONDAY + timedelta(hours=hours)), priority)

    @rule(pick=picks, status=st.sampled_from(["held", "open", "cancelled"]))
    def change_status(self, pick, status):
        name = self.pick(pick)
        self.paused[name] = status
        self.edit(name, "status = ?", status)

    @rule(station=st.integers(1, STATIONS))
    def free_station(self, station):
        with suppress(Conflict):
            self.shop.do(operations.free_station, SAW, station, "operator")
            self.pallets = {name: at for name, at in self.pallets.items() if at != station}

    @rule(minutes=st.integers(0, 90))
    def replan(self, minutes):
        self.shop.wait(minutes=minutes)
        self.shop.do(clock.follow)
        self.shop.settle()

    @rule()
    def slow_worker(self):
        """Commits the plan that it made last time, and makes another."""
        with suppress(publishing.StalePlan, planning.PlanningError):
            draft, self.draft = self.draft, None
            if draft:
                self.shop.do(publishing.publish, draft)
            start = self.shop.ask(publishing.starting_point, SAW)
            self.draft = check(start, planning.replan(start.snapshot, start.runs))

    @rule(pick=picks)
    def claim_any_job(self, pick):
        if count := self.shop.erp.value("SELECT max(id) FROM jobs"):
            self.claim(count - pick % min(count, 10))

    @rule(
        turns=st.integers(1, 4),
        share=st.sampled_from([1, 1, 0.5, 0]),
        damage=st.sampled_from([0, 0, 3]),
        replanning=st.booleans(),
    )
    def work(self, turns, share, damage, replanning):
        for _ in range(turns):
            self.report(share, damage)
            if replanning:
                self.shop.settle()
            self.shop.do(release.top_up, SAW)
            for job in self.shop.queue()[:1]:
                self.claim(job.id)

    @rule(pick=picks)
    def repeat_a_report(self, pick):
        if self.reports:
            action, job, options = self.reports[pick % len(self.reports)]
            self.shop.do(action, job, "saw", **options)

    def claim(self, job_id):
        try:
            job = self.shop.do(reports.start, job_id, "saw")
        except Conflict:
            return
        assert job.id not in self.claimed, "a job is cut twice"
        assert self.on_saw is None, "two jobs are on the saw"
        self.claimed.add(job.id)
        self.on_saw = job
        for name, station in job.run.stations.items():
            assert self.paused.get(name, "open") == "open", "a paused line is cut"
            assert self.good[name] < self.ordered[name], "a complete line is cut"
            assert self.pallets.get(name, station) == station, "a stack has moved"
        together = self.pallets | job.run.stations
        assert len(set(together.values())) == len(together) <= STATIONS, "two stacks share a station"

    def report(self, share, damage):
        if (job := self.on_saw) is None:
            return
        sheets = int(share * job.run.sheets)
        parts = Counter({name: count * sheets for name, count in job.run.pattern.yields.items()})
        options = {"sheets": sheets, "damaged": {min(parts): min(damage, parts[min(parts)])}}
        action = reports.done if sheets else reports.fail
        self.shop.do(action, job.id, "saw", **options)
        self.reports.append((action, job.id, options))
        self.good += parts - Counter(options["damaged"])
        self.pallets |= job.run.stations if sheets else {}
        self.on_saw = None
        self.clear_finished_pallets()

    @invariant()
    def the_store_agrees_with_the_ledger(self):
        rows = self.shop.erp.run("SELECT line, cut, station FROM line_progress")
        assert {name: cut for name, cut, _ in rows if cut} == self.good
        assert {name: station for name, _, station in rows if station} == self.pallets
        assert not self.good - self.most, "a line is overproduced"

    def teardown(self):
        """From wherever the run ended, everything still wanted gets cut."""
        with self.shop.database:
            for name, status in self.paused.items():
                if status == "held":
                    self.paused[name] = "open"
                    self.edit(name, "status = 'open'")
            self.report(1, 0)
            self.shop.configure("planning.release_minutes = 600\ndaemon.job_minutes = 600")
            self.shop.settle()
            while self.shop.ask(jobs.outstanding):
                self.work(1, 1, 0, replanning=False)
            self.the_store_agrees_with_the_ledger()
            wanted = {name: n for name, n in self.ordered.items() if self.paused.get(name) != "cancelled"}
            assert not Counter(wanted) - self.good, "parts are missing"


def test_parts_are_conserved_no_job_is_cut_twice_and_four_stacks_suffice(database_url, request, tmp_path):
    numbers = itertools.count()

    def new_floor():
        if database_url.startswith("sqlite"):
            return Floor(f"sqlite:///{tmp_path}/{next(numbers)}.db")
        return Floor(request.getfixturevalue("postgres").new_database())

    run_state_machine_as_test(
        new_floor,
        settings=settings(
            max_examples=int(os.environ.get("FLOOR_EXAMPLES", 6 if database_url.startswith("sqlite") else 3)),
            stateful_step_count=40,
            derandomize=True,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
