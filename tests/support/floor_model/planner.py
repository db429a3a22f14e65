"""The planner: decisions on lines, and the settings."""

from sawplan.application import rush
from sawplan.store.orders import editing
from tests.support.floor_model.floor import SAWS, step
from tests.support.shop import line


@step(4)
def decide_a_line(floor):
    if not (order := floor.pick(lambda order: order.unfinished)):
        return
    if order.decision:
        action, decision = editing.resume, None
    else:
        action, decision = floor.random.choice([(editing.hold, "held"), (editing.cancel, "cancelled")])
    floor.do(action, order.name, "planner")
    floor.decide(order, decision)


@step(2)
def rush_a_line(floor):
    if order := floor.pick(lambda order: order.wanted):
        floor.do(floor.random.choice([rush.rush, rush.undo_rush]), order.name, "planner")
        sent = line(order.name, order.length, order.width, order.quantity, material=order.material)
        if order.due is None:
            assert floor.do(editing.add, [sent], "erp").unchanged, "a rush has changed the order"


@step(1)
def delete_a_line(floor):
    if order := floor.pick():
        floor.do(editing.remove, order.name, "planner")
        order.removed_at = floor.shop.now
        floor.ledger.unprotect(lambda _, each: each is order)


@step(1)
def change_settings(floor):
    key, choices = floor.random.choice(
        [("minutes", [2, 4, 9, 30]), ("overdue", [5, 10]), ("thin", SAWS), ("search", [0, 2, 10, 10])]
    )
    floor.settings[key] = floor.random.choice(choices)
    floor.configure()
    floor.ledger.unprotect(lambda saw, order: saw != floor.saw_of(order))
