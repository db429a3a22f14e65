"""What the actors of the floor model share: the plant, the ledger, the dice, and ways to fail."""

import random
from collections import Counter
from contextlib import contextmanager
from datetime import timedelta
from itertools import count

from sqlalchemy import event

from sawplan.application import release
from sawplan.store.floor import saws
from tests.support.floor_model.ledger import Ledger
from tests.support.shop import Shop

SAWS = ("north", "south")
STATIONS = 3
BOARDS = [("THICK", 4880, 2170), ("THIN", 5500, 2130)]
RETURN_TIME = timedelta(minutes=5)
SETTINGS = """
planning = {{ release_minutes = {release}, improve_seconds = {search} }}
daemon = {{ job_minutes = {minutes}, overdue_minutes = {overdue} }}
offcuts = {{ min_length = 2000, min_width = 700 }}
saws.north = {{ stations = {stations}, board_length = [2000, 5600], board_width = [700, 2200] }}
saws.south = {{ stations = {stations}, board_length = [2000, 5600], board_width = [700, 2200] }}
materials.THICK = {{ thickness = 3.2, saw = "north", boards = [{{ length = 4880, width = 2170 }}] }}
materials.THIN = {{ thickness = 2.5, saw = "{thin}", boards = [{{ length = 5500, width = 2130 }}] }}
"""

STEPS = {}
"""What the actors may do next, each with its weight."""


def step(weight: int):
    def register(method):
        STEPS[method] = weight
        return method

    return register


class Crash(BaseException):
    """The process died here, so no handler of the product's may see it."""


class Floor:
    def __init__(self, url: str, seed: int, jobs_ahead: int) -> None:
        self.jobs_ahead = jobs_ahead
        self.random = random.Random(seed)
        self.shop, self.ledger = Shop(url), Ledger(STATIONS)
        self.erp = self.shop.erp
        self.tally = Counter()
        self.log = []
        self.settings = {"minutes": 4, "overdue": 10, "stations": STATIONS, "thin": "south", "search": 10}
        self.unloading = dict.fromkeys(SAWS, "pallets")
        self.down = set()
        self.reported = []
        self.to_correct = []
        self.counts = {}
        """The figure that the ERP has for each board."""
        self.packed = None
        self.keyed = True
        self.numbers = count(1)
        self._statements_left = None
        event.listen(self.shop.database.engine, "before_cursor_execute", self._count_down)

    def plan(self):
        with self.crashing(0.05, 120):
            self.shop.replan_all()
            for saw in self.shop.ask(release.saws_short_of_jobs):
                self.shop.do(release.top_up, saw)
        for state in self.shop.ask(saws.every):
            self.tally["idle waits"] += self.shop.ask(release.job_supply, state).waits_until is not None
        self.see_shortages()

    def see_shortages(self):
        named = self.ledger.named()
        query = "SELECT line, plan_id FROM line_progress JOIN saws ON name = saw WHERE missing > 0"
        for name, plan in self.erp.run(query):
            if order := named.get(name):
                assert any(board in self.ledger.rack for board in BOARDS), f"{order} is short of nothing"
                self.tally["lines short"] += not order.short_in
                order.short_in = plan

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

    def _count_down(self, _connection, cursor, *_):
        if self._statements_left is not None:
            self._statements_left -= 1
            if self._statements_left == -1:
                if self.erp.on_sqlite:  # Death frees the lock, and closing does not while a query is open.
                    cursor.connection.rollback()
                raise Crash

    def sql(self, statement, *values):
        self.log.append(f"  {statement[:70]} {values}")
        self.erp.run(statement, *values)

    def configure(self):
        self.log.append(f"  {self.settings}")
        self.shop.configure(
            SETTINGS.format(**self.settings, release=min(600, self.jobs_ahead * self.settings["minutes"]))
        )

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

    def saw_of(self, order):
        return self.settings["thin"] if order.material == "THIN" else "north"

    def decide(self, order, decision):
        order.decision = decision
        self.ledger.unprotect(lambda _, each: each.decision in ("cancelled", "completed"))
