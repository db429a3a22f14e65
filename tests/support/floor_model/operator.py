"""The operator: stations, stops, wrong presses and damage."""

from contextlib import suppress

from sawplan.store import Conflict
from sawplan.store.floor import operations, reports
from sawplan.store.orders import editing
from tests.support.floor_model import saws
from tests.support.floor_model.floor import SAWS, STATIONS, step


@step(2)
def free_station(floor):
    saw, station = floor.random.choice(SAWS), floor.random.randint(1, STATIONS)
    with suppress(Conflict):
        if floor.do(operations.free_station, saw, station, "operator"):
            floor.ledger.pallets.pop((saw, station), None)


@step(2)
def stop_or_resume_a_saw(floor):
    saw = min(floor.down) if floor.down else floor.random.choice(SAWS)
    if saw in floor.down or floor.chance(0.3):
        floor.do(operations.resume_saw if saw in floor.down else operations.stop_saw, saw, "operator")
        floor.down ^= {saw}


@step(1)
def switch_unloading(floor):
    saw = floor.random.choice(SAWS)
    floor.unloading[saw] = floor.random.choice(["pallets"] * 4 + ["automatic", "manual"])
    floor.do(operations.switch_unloading, saw, floor.unloading[saw], "operator")
    floor.ledger.unprotect(lambda saw, _: floor.unloading[saw] != "pallets")


@step(3)
def press_by_mistake(floor):
    """Start, and perhaps Done, with nothing cut."""
    saw = floor.random.choice(SAWS)
    saws.report(floor, saw)
    if (cut := saws.claim_next(floor, saw, real=False)) and floor.chance(0.5):
        saws.send(floor, cut, reports.done, {"sheets": cut.sheets, "damaged": {}})
        floor.to_correct.append(cut)


@step(2)
def find_damage(floor):
    if floor.to_correct or not (cuts := [cut for cut in floor.reported[-15:] if cut.sheets_cut]):
        return
    cut = floor.random.choice(cuts)
    order = floor.random.choice(list(cut.parts))
    finished = not order.unfinished
    floor.ledger.damage(cut, order, floor.random.choice([1, 20]))
    saws.send(floor, cut, reports.correct, cut.truth)
    lost = finished and order.unfinished and order.removed_at and order.decision != "cancelled"
    if lost and not order.retired and floor.shop.line(order.name).status == "deleted":
        assert floor.shop.line(order.name).flag == "parts_missing", "damage is lost with its row"
        floor.do(editing.clear_flag, order.name, "planner")
        floor.tally["damage flagged"] += 1
