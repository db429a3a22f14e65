"""A run of the floor model. A seed fixes every step, and a failure names the last ones."""

from collections import Counter

from sawplan.store.floor import operations
from sawplan.store.orders import editing
from sawplan.store.plans import tasks
from tests.support.floor_model import erp, operator, planner, saws, servers, storekeeper
from tests.support.floor_model.floor import BOARDS, SAWS, STEPS, Floor
from tests.support.shop import searching_for

_SEARCH_WORK = 3
ACTORS = (erp, planner, operator, saws, storekeeper, servers)
"""Importing one adds its steps."""


def run(url: str, seed: int, steps: int, jobs_ahead: int = 1) -> Counter:
    """Raises AssertionError if a promise is broken. Returns how often each thing happened."""
    floor, actions = Floor(url, seed, jobs_ahead), sorted(STEPS, key=lambda action: action.__name__)
    with floor.shop.database, floor.erp.connected(), searching_for(_SEARCH_WORK):
        try:
            floor.configure()
            for _ in range(7):
                erp.order(floor)
            floor.plan()
            for action in floor.random.choices(actions, [STEPS[action] for action in actions], k=steps):
                floor.log.append(action.__name__)
                floor.tally[action.__name__] += 1
                action(floor)
                if floor.chance(0.4):
                    audit(floor)
            finish(floor)
            floor.tally["jobs replaced"] = floor.erp.value(
                "SELECT count(*) FROM jobs WHERE note = 'a better plan replaced it'"
            )
        except Exception as error:
            error.add_note(f"After {sum(floor.tally[action.__name__] for action in STEPS)} steps, ending:")
            error.add_note("\n".join(floor.log[-60:]))
            raise
    return floor.tally + Counter({"jobs cut": len(floor.ledger.jobs_cut), "orders": len(floor.ledger.orders)})


def audit(floor):
    floor.shop.take_in()
    rows = floor.erp.run("SELECT line, cut, status FROM line_progress WHERE cut > 0 OR status <> 'deleted'")
    named = floor.ledger.named()
    counted = {name: cut for name, cut, _ in rows if cut and "~" not in name}
    assert counted == {name: order.booked for name, order in named.items() if order.booked}, "counts differ"
    retired = sorted(order.booked for order in floor.ledger.orders if order.retired and order.booked)
    assert sorted(cut for name, cut, _ in rows if cut and "~" in name) == retired, "old counts differ"
    expected = {
        o.name: o.decision or ("open" if o.unfinished else "completed") for o in floor.ledger.present()
    }
    assert {name: status for name, _, status in rows if name in expected} == expected, "statuses differ"
    assert floor.erp.statuses() == expected, "the ERP is shown other statuses"
    audit_stock(floor)
    for task in floor.shop.ask(tasks.every):
        assert not task.error or "stopped answering" in task.error, task.error


def audit_stock(floor):
    levels = floor.shop.levels()
    if not floor.to_correct:
        there = {size: sheets for size, sheets in floor.ledger.rack.items() if sheets or size in BOARDS}
        assert {size: level[0] for size, level in levels.items() if level[0] is not None} == there, (
            "stock differs"
        )
    for size, (on_hand, released, _) in levels.items():
        cutting = sum(cut.sheets for cut in floor.ledger.on_saw.values() if cut.board == size)
        assert on_hand is None or released <= max(on_hand, cutting), f"jobs wait for {size} that is not there"


def finish(floor):
    """From wherever the run ended, everything that is still wanted gets cut."""
    floor.log.append("finish")
    for order in floor.ledger.present():
        if order.decision == "held":
            floor.do(editing.resume, order.name, "planner")
            order.decision = None
    for saw in SAWS:
        saws.report(floor, saw, careful=True)
        floor.do(operations.resume_saw, saw, "operator")
    floor.down.clear()
    saws.make_corrections(floor)
    storekeeper.fill_the_rack(floor)
    floor.wait(600)
    floor.settings["minutes"] = 600
    floor.configure()
    floor.shop.settle()
    while any(floor.shop.queue(saw) for saw in SAWS):
        for saw in SAWS:
            saws.claim_next(floor, saw)
            saws.report(floor, saw, careful=True)
        floor.shop.settle()
    audit(floor)
    for order in floor.ledger.orders:
        assert order.good == order.booked, f"{order} is miscounted"
        assert not order.wanted, f"{order} is left short"
