"""The actors of the floor model. A seed fixes every step, and a failure names the last ones."""

import random
from collections import Counter
from contextlib import contextmanager, suppress
from datetime import timedelta
from itertools import count

from sqlalchemy import event

from sawplan import planning
from sawplan.application import release, replan, rush
from sawplan.store import Conflict
from sawplan.store.floor import clock, operations, pallets, reports
from sawplan.store.orders import editing, lines
from sawplan.store.plans import publishing, tasks
from tests.support.floor_model.ledger import Ledger, Order
from tests.support.shop import Shop, line

SAWS = ("north", "south")
STATIONS = 3
RETURN_TIME = timedelta(minutes=5)
COLUMNS = "order_no, line_no, material, length, width, quantity, due, priority"
INSERT = f"INSERT INTO order_lines ({COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
AS_PANDAS_WRITES_IT = """CREATE TABLE order_lines (order_no TEXT, line_no TEXT, material TEXT,
    length BIGINT, width FLOAT, quantity BIGINT, due TEXT, priority BIGINT)"""
SETTINGS = """
planning = {{ release_minutes = {minutes}, improve_seconds = 0 }}
daemon = {{ job_minutes = {minutes}, overdue_minutes = {overdue} }}
saws = {{ north.stations = {stations}, south.stations = {stations} }}
materials.THICK = {{ thickness = 3.2, saw = "north", boards = [{{ length = 4880, width = 2170 }}] }}
materials.THIN = {{ thickness = 2.5, saw = "{thin}", boards = [{{ length = 5500, width = 2130 }}] }}
"""

STEPS = {}


def step(weight: int):
    def register(method):
        STEPS[method] = weight
        return method

    return register


class Crash(BaseException):
    """The process died here, so no handler of the product's may see it."""


class FloorModel:
    def __init__(self, url: str, seed: int) -> None:
        self.random = random.Random(seed)
        self.shop, self.ledger = Shop(url), Ledger(STATIONS)
        self.erp = self.shop.erp
        self.tally = Counter()
        self.log = []
        self.settings = {"minutes": 4, "overdue": 10, "stations": STATIONS, "thin": "south"}
        self.unloading = dict.fromkeys(SAWS, "pallets")
        self.down = set()
        self.reported = []
        self.to_correct = []
        self.packed = None
        self.keyed = True
        self._numbers = count(1)
        self._statements_left = None
        event.listen(self.shop.database.engine, "before_cursor_execute", self._count_down)

    def run(self, steps: int) -> Counter:
        """Raises AssertionError if a promise is broken. Returns how often each thing happened."""
        with self.shop.database:
            try:
                self.configure()
                for _ in range(7):
                    self.order()
                self.plan()
                for _ in range(steps):
                    [action] = self.random.choices(list(STEPS), list(STEPS.values()))
                    self.log.append(action.__name__)
                    self.tally[action.__name__] += 1
                    action(self)
                    if self.chance(0.4):
                        self.audit()
                self.finish()
            except Exception as error:
                error.add_note(f"After {sum(self.tally[s.__name__] for s in STEPS)} steps, ending:")
                error.add_note("\n".join(self.log[-60:]))
                raise
        return self.tally + Counter(
            {"jobs cut": len(self.ledger.jobs_cut), "orders": len(self.ledger.orders)}
        )

    # The ERP

    @step(9)
    def order(self):
        if sum(order.wanted for order in self.ledger.orders) < 10:
            self.sql(INSERT, *self.new_order().row)

    @step(4)
    def change_quantity(self):
        if order := self.pick():
            order.quantity = self.random.choice([1, 200, 1500, order.quantity + 50])
            self.update(order, "quantity = ?", order.quantity)
            self.ledger.unprotect(lambda _, each: not each.unfinished)

    @step(2)
    def change_urgency(self):
        if order := self.pick(lambda order: not order.booked):
            due = self.shop.now + timedelta(hours=self.random.randint(0, 5))
            order.due, order.priority = due.isoformat(), self.random.randint(1, 10)
            self.update(order, "due = ?, priority = ?", order.due, order.priority)

    @step(1)
    def change_size(self):
        if order := self.pick(lambda order: not order.booked and not self.was_started(order)):
            order.length = self.random.randint(400, 2000)
            self.update(order, "length = ?", order.length)

    @step(3)
    def set_status(self):
        self.shop.take_in()
        status = self.random.choice(["held", "cancelled", "completed", "open", "open"])
        if order := self.pick(lambda order: order.decision if status == "open" else order.unfinished):
            self.update(order, "status = ?", status)
            self.decide(order, None if status == "open" else status)

    @step(3)
    def rename(self):
        """To a new name, or to that of a row which has been removed."""
        if order := self.pick():
            name = self.new_name()
            if self.chance(0.3) and (other := self.pick_removed()):
                self.shop.take_in()
                name, other.retired = other.name, True
                self.ledger.unprotect(lambda _, each: each is other)
            self.update(order, "order_no = ?, line_no = ?", *name.split("/"))
            order.name = name

    @step(1)
    def swap_names(self):
        if (one := self.pick()) and (other := self.pick(lambda order: order is not one)):
            self.shop.take_in()
            with self.erp.transaction() as run:
                for old, new in ((one.name, "T/0"), (other.name, one.name), ("T/0", other.name)):
                    run(
                        "UPDATE order_lines SET order_no = ?, line_no = ? WHERE name = ?",
                        *new.split("/"),
                        old,
                    )
            self.log.append(f"  {one.name} <-> {other.name}")
            one.name, other.name = other.name, one.name

    @step(6)
    def remove(self):
        finished = not self.chance(0.25)
        for _ in range(3 if finished else 1):
            if order := self.pick(lambda order: not finished or not order.unfinished or order.decision):
                self.sql("DELETE FROM order_lines WHERE name = ?", order.name)
                order.removed_at = self.shop.now

    @step(2)
    def bring_back(self):
        if order := self.pick_removed():
            self.insert_again([order])

    @step(1)
    def reuse_a_name(self):
        old = self.pick_removed(
            lambda o: o.booked >= o.quantity and self.shop.now - o.removed_at > RETURN_TIME
        )
        if old:
            new = Order(old.name, old.material, old.length, old.width, old.quantity)
            self.sql(INSERT, *new.row)
            self.shop.take_in()
            assert self.shop.line(new.name).flag == "name_reused", "a name is used again, and nobody is asked"
            self.do(editing.renew, new.name, "planner")
            old.retired = True
            self.ledger.orders.append(new)
            self.tally["names used again"] += 1

    @step(2)
    def replace_row(self):
        if not (order := self.pick()):
            return
        self.shop.take_in()
        new = self.new_order() if self.chance(0.4) else order
        [(key,)] = self.erp.run("SELECT id FROM order_lines WHERE name = ?", order.name)
        insert = f"INTO order_lines (id, {COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
        with self.erp.transaction() as run:
            if self.erp.on_sqlite and (self.keyed or new is order):
                run(f"REPLACE {insert}", key, *new.row)
            else:
                run("DELETE FROM order_lines WHERE name = ?", order.name)
                run(f"INSERT {insert}", key, *new.row)
        self.log.append(f"  {order.name} by {new}")
        if new is not order:
            order.removed_at = self.shop.now

    @step(3)
    def reload(self):
        """Everything goes and comes back, and the plant may carry on in between."""
        self.shop.take_in()
        rows = self.ledger.present()
        self.sql(
            "DELETE FROM order_lines" if self.erp.on_sqlite or self.chance(0.5) else "TRUNCATE order_lines"
        )
        for order in rows:
            order.removed_at = self.shop.now
        self.random.shuffle(rows)
        for part in (rows[: len(rows) // 2], rows[len(rows) // 2 :]):
            if self.chance(0.4):
                self.wait(self.random.choice([1, 7, 100, 100, 400]))
                self.work()
            self.insert_again(part)

    @step(1)
    def recreate_table(self):
        self.shop.take_in()
        self.sql("DROP TABLE order_lines")
        if self.chance(0.3):
            self.work()
        with self.erp.transaction() as run:
            run(AS_PANDAS_WRITES_IT)
            for order in self.ledger.present():
                run(INSERT, *order.row)
        self.keyed = False
        self.shop.take_in()

    # The planner

    @step(4)
    def decide_a_line(self):
        if not (order := self.pick(lambda order: order.unfinished)):
            return
        if order.decision:
            action, decision = editing.resume, None
        else:
            action, decision = self.random.choice([(editing.hold, "held"), (editing.cancel, "cancelled")])
        self.do(action, order.name, "planner")
        self.decide(order, decision)

    @step(2)
    def rush_a_line(self):
        if order := self.pick(lambda order: order.wanted):
            self.do(self.random.choice([rush.rush, rush.undo_rush]), order.name, "planner")
            sent = line(order.name, order.length, order.width, order.quantity, material=order.material)
            if order.due is None:
                assert self.do(editing.add, [sent], "erp").unchanged, "a rush has changed the order"

    @step(1)
    def delete_a_line(self):
        if order := self.pick():
            self.do(editing.remove, order.name, "planner")
            order.removed_at = self.shop.now
            self.ledger.unprotect(lambda _, each: each is order)

    @step(1)
    def change_settings(self):
        key, choices = self.random.choice([("minutes", [2, 4, 9]), ("overdue", [5, 10]), ("thin", SAWS)])
        self.settings[key] = self.random.choice(choices)
        self.configure()
        self.ledger.unprotect(lambda saw, order: saw != self.saw_of(order))

    # The operator

    @step(2)
    def free_station(self):
        saw, station = self.random.choice(SAWS), self.random.randint(1, STATIONS)
        with suppress(Conflict):
            if self.do(operations.free_station, saw, station, "operator"):
                self.ledger.pallets.pop((saw, station), None)

    @step(2)
    def stop_or_resume_a_saw(self):
        saw = min(self.down) if self.down else self.random.choice(SAWS)
        if saw in self.down or self.chance(0.3):
            self.do(operations.resume_saw if saw in self.down else operations.stop_saw, saw, "operator")
            self.down ^= {saw}

    @step(1)
    def switch_unloading(self):
        saw = self.random.choice(SAWS)
        self.unloading[saw] = self.random.choice(["pallets"] * 4 + ["automatic", "manual"])
        self.do(operations.switch_unloading, saw, self.unloading[saw], "operator")
        self.ledger.unprotect(lambda saw, _: self.unloading[saw] != "pallets")

    @step(3)
    def press_by_mistake(self):
        """Start, and perhaps Done, with nothing cut."""
        saw = self.random.choice(SAWS)
        self.report(saw)
        if (cut := self.claim_next(saw, real=False)) and self.chance(0.5):
            self.send(cut, reports.done, {"sheets": cut.sheets, "damaged": {}})
            self.to_correct.append(cut)

    @step(2)
    def find_damage(self):
        if self.to_correct or not (cuts := [cut for cut in self.reported[-15:] if cut.sheets_cut]):
            return
        cut = self.random.choice(cuts)
        order = self.random.choice(list(cut.parts))
        finished = not order.unfinished
        self.ledger.damage(cut, order, self.random.choice([1, 20]))
        self.send(cut, reports.correct, cut.truth)
        lost = finished and order.unfinished and order.removed_at and order.decision != "cancelled"
        if lost and not order.retired and self.shop.line(order.name).status == "deleted":
            assert self.shop.line(order.name).flag == "parts_missing", "damage is lost with its row"
            self.do(editing.clear_flag, order.name, "planner")
            self.tally["damage flagged"] += 1

    # The saws

    @step(30)
    def work(self):
        saw = self.random.choice(SAWS)
        for _ in range(self.random.randint(1, 3)):
            self.report(saw)
            if self.chance(0.6):
                self.plan()
            self.do(release.top_up, saw)
            self.claim_next(saw)

    @step(3)
    def claim_any_job(self):
        if last := self.erp.value("SELECT max(id) FROM jobs"):
            self.claim(max(1, last - self.random.randrange(12)))

    @step(2)
    def repeat_a_call(self):
        """Nothing may come of it, which the next audit would see."""
        for cut in self.ledger.on_saw.values():
            with suppress(Conflict):
                self.do(reports.start, cut.job, "another saw", claim="key")
                raise AssertionError("a claim is repeated by another token")
        if self.reported and not self.to_correct:
            cut = self.random.choice(self.reported[-15:])
            with suppress(Conflict):
                self.do(reports.done, cut.job, "saw", **cut.truth)

    # The clock, the workers and their faults

    @step(8)
    def pass_time(self):
        self.wait(self.random.choice([2, 7, 61, 61, 200, 1000]))
        self.do(clock.follow)
        self.plan()

    @step(3)
    def publish_late(self):
        """A slow worker offers the plan that it made last time, and makes another."""
        with suppress(publishing.StalePlan, planning.PlanningError):
            packed, self.packed = self.packed, None
            if packed:
                self.do(publishing.publish, packed)
            start = self.shop.ask(publishing.starting_point, self.random.choice(SAWS))
            self.packed = replan.check(start, planning.replan(start.snapshot, start.runs))

    @step(1)
    def lose_connections(self):
        if not self.erp.on_sqlite:
            others = "datname = current_database() AND pid <> pg_backend_pid()"
            self.erp.run(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
        else:
            self.shop.database.engine.dispose()

    # What the steps are made of

    def plan(self):
        with self.crashing(0.05, 120):
            self.shop.settle()

    def do(self, action, *arguments, **options):
        """A transaction that now and then dies half way, and is then made again."""
        self.log.append(f"  {action.__name__}{str(arguments)[:80]} {options or ''}")
        with self.crashing(0.08, 30):
            return self.shop.do(action, *arguments, **options)
        return self.shop.do(action, *arguments, **options)

    @contextmanager
    def crashing(self, chance: float, statements: int):
        self._statements_left = self.random.randrange(statements) if self.chance(chance) else None
        try:
            yield
        except Crash:
            self.log.append("  crashed")
            self.tally["crashes"] += 1
        finally:
            self._statements_left = None

    def _count_down(self, *_):
        if self._statements_left is not None:
            self._statements_left -= 1
            if self._statements_left == -1:
                raise Crash

    def sql(self, statement, *values):
        self.log.append(f"  {statement[:70]} {values}")
        self.erp.run(statement, *values)

    def update(self, order, assignment, *values):
        self.sql(f"UPDATE order_lines SET {assignment} WHERE name = ?", *values, order.name)

    def configure(self):
        self.log.append(f"  {self.settings}")
        self.shop.configure(SETTINGS.format(**self.settings))

    def wait(self, seconds):
        self.shop.take_in()
        self.shop.wait(seconds=seconds)
        self.log.append(f"  {seconds} s")
        now = self.shop.now
        self.ledger.unprotect(lambda _, order: order.removed_at and now - order.removed_at >= RETURN_TIME)
        self.shop.take_in()

    def chance(self, share):
        return self.random.random() < share

    def pick(self, which=lambda _: True):
        """A row; half the time, one whose pallet is at a saw."""
        found = [order for order in self.ledger.present() if which(order)]
        standing = [pallet.order for pallet in self.ledger.pallets.values() if pallet.order in found]
        return self.random.choice(standing if standing and self.chance(0.5) else found) if found else None

    def pick_removed(self, which=lambda _: True):
        found = [o for o in self.ledger.orders[-25:] if o.removed_at and not o.retired and which(o)]
        return self.random.choice(found) if found else None

    def new_name(self):
        return f"SO{self.random.randrange(3)}/{next(self._numbers)}"

    def new_order(self):
        size = self.random.randint(400, 2000), self.random.randint(250, 399)
        material, quantity = (
            self.random.choice(["THICK", "THICK", "THIN"]),
            self.random.choice([3, 150, 900, 4000]),
        )
        self.ledger.orders.append(Order(self.new_name(), material, *size, quantity))
        return self.ledger.orders[-1]

    def saw_of(self, order):
        return self.settings["thin"] if order.material == "THIN" else "north"

    def was_started(self, order):
        return any(order in cut.parts for cut in (*self.ledger.on_saw.values(), *self.reported))

    def decide(self, order, decision):
        order.decision = decision
        self.ledger.unprotect(lambda _, each: each.decision in ("cancelled", "completed"))

    def insert_again(self, orders):
        """A person is asked about those that were long away, and says that they are the same orders."""
        with self.erp.transaction() as run:
            for order in orders:
                run(INSERT, *order.row)
        self.log.append(f"  back: {[order.name for order in orders]}")
        self.shop.take_in()
        flagged = {state.name for state in self.shop.ask(lines.flagged) if state.flag == "name_reused"}
        for order in orders:
            if order.name in flagged:
                assert self.shop.now - order.removed_at >= RETURN_TIME, f"{order} is flagged for no reason"
                self.do(editing.clear_flag, order.name, "planner")
            order.removed_at = None

    def claim_next(self, saw, real=True):
        self.make_corrections()
        return self.claim(queue[0].id, real) if (queue := self.shop.queue(saw)) else None

    def claim(self, job_id, real=True):
        self.make_corrections()
        try:
            job = self.do(reports.start, job_id, "saw", claim="key")
        except Conflict as refusal:
            self.log.append(f"  refused: {refusal}")
            return None
        if (cut := self.ledger.on_saw.get(job.saw)) and cut.job == job.id:
            return None
        assert job.saw not in self.down, "a saw that is down is given a job"
        take_off = self.shop.ask(pallets.to_take_off, job.saw)[job.id]
        self.tally["pallets to take off"] += len(take_off)
        self.log.append(
            f"  {job.saw}: {job.run.sheets} x {job.run.pattern.yields} to {job.run.stations} {take_off}"
        )
        return self.ledger.start(job, take_off, self.unloading[job.saw] == "pallets", real)

    def report(self, saw, careful=False):
        if not (cut := self.ledger.on_saw.get(saw)):
            return
        if not cut.real:
            self.do(reports.put_back, cut.job, "operator")
            del self.ledger.on_saw[saw]
            return
        share = 1 if careful else self.random.choice([1, 1, 1, 1, 0.5, 0])
        self.ledger.cut(cut, int(share * cut.sheets), lambda order: self.has_a_right(saw, order))
        if not careful and self.chance(0.15):
            self.ledger.damage(cut, self.random.choice(list(cut.parts)), 3)
        said = cut.truth
        if not careful and self.chance(0.1):
            said = {"sheets": self.random.choice([0, 1, cut.sheets]), "damaged": {}}
            self.to_correct.append(cut)
        self.send(cut, reports.done if said["sheets"] else reports.fail, said)
        self.reported.append(cut)

    def has_a_right(self, saw, order):
        standing = [p for (at, _), p in self.ledger.pallets.items() if at == saw and p.order is order]
        kept = order.removed_at is None and order.decision in (None, "held") and self.saw_of(order) == saw
        return kept and self.unloading[saw] == "pallets" and all(pallet.protected for pallet in standing)

    def send(self, cut, action, report):
        self.do(action, cut.job, "saw", **report)
        self.ledger.book(cut, **report)

    def make_corrections(self):
        """Before the next job starts: until then, anything else may happen on wrong counts."""
        while self.to_correct:
            cut = self.to_correct.pop()
            self.send(cut, reports.correct, cut.truth)
            self.tally["corrections"] += 1

    def audit(self):
        self.shop.take_in()
        rows = self.erp.run(
            "SELECT line, cut, status FROM line_progress WHERE cut > 0 OR status <> 'deleted'"
        )
        named = self.ledger.named()
        counted = {name: cut for name, cut, _ in rows if cut and "~" not in name}
        assert counted == {name: order.booked for name, order in named.items() if order.booked}, (
            "counts differ"
        )
        retired = sorted(order.booked for order in self.ledger.orders if order.retired and order.booked)
        assert sorted(cut for name, cut, _ in rows if cut and "~" in name) == retired, "old counts differ"
        expected = {
            o.name: o.decision or ("open" if o.unfinished else "completed") for o in self.ledger.present()
        }
        assert {name: status for name, _, status in rows if name in expected} == expected, "statuses differ"
        assert self.erp.statuses() == expected, "the ERP is shown other statuses"
        for task in self.shop.ask(tasks.every):
            foreseen = ("no free station", "stopped answering")
            assert not task.error or any(words in task.error for words in foreseen), task.error

    def finish(self):
        """From wherever the run ended, everything that is still wanted gets cut."""
        self.log.append("finish")
        for order in self.ledger.present():
            if order.decision == "held":
                self.do(editing.resume, order.name, "planner")
                order.decision = None
        for saw in SAWS:
            self.report(saw, careful=True)
            self.do(operations.resume_saw, saw, "operator")
        self.down.clear()
        self.make_corrections()
        self.wait(600)
        self.settings["minutes"] = 600
        self.configure()
        self.shop.settle()
        while any(self.shop.queue(saw) for saw in SAWS):
            for saw in SAWS:
                self.claim_next(saw)
                self.report(saw, careful=True)
            self.shop.settle()
        self.audit()
        for order in self.ledger.orders:
            assert order.good == order.booked, f"{order} is miscounted"
            assert not order.wanted, f"{order} is left short"
