"""The saws: they claim, cut and report, and not always truly."""

from contextlib import suppress

from sawplan.application import release
from sawplan.store import Conflict
from sawplan.store.floor import queues, reports
from tests.support.floor_model.floor import BOARDS, SAWS, step


@step(30)
def work(floor):
    saw = floor.random.choice(SAWS)
    for _ in range(floor.random.randint(1, 3)):
        report(floor, saw)
        if floor.chance(0.6):
            floor.plan()
        floor.do(release.top_up, saw)
        claim_next(floor, saw)


@step(3)
def claim_any_job(floor):
    if last := floor.erp.value("SELECT max(id) FROM jobs"):
        claim(floor, max(1, last - floor.random.randrange(12)))


@step(2)
def repeat_a_call(floor):
    """Nothing may come of it, which the next audit would see."""
    for cut in floor.ledger.on_saw.values():
        with suppress(Conflict):
            floor.do(reports.start, cut.job, "another saw", claim="key")
            raise AssertionError("a claim is repeated by another token")
    if floor.reported and not floor.to_correct:
        cut = floor.random.choice(floor.reported[-15:])
        with suppress(Conflict):
            floor.do(reports.done, cut.job, "saw", **cut.truth)


def claim_next(floor, saw, real=True):
    make_corrections(floor)
    return claim(floor, queue[0].id, real) if (queue := floor.shop.queue(saw)) else None


def claim(floor, job_id, real=True):
    make_corrections(floor)
    try:
        job = floor.do(reports.start, job_id, "saw", claim="key")
    except Conflict as refusal:
        floor.log.append(f"  refused: {refusal}")
        return None
    if (cut := floor.ledger.on_saw.get(job.saw)) and cut.job == job.id:
        return None
    assert job.saw not in floor.down, "a saw that is down is given a job"
    take_off = floor.shop.ask(queues.to_take_off, job.saw)[job.id]
    floor.tally["pallets to take off"] += len(take_off)
    floor.log.append(
        f"  {job.saw}: {job.run.sheets} x {job.run.pattern.yields} to {job.run.stations} {take_off}"
    )
    return floor.ledger.start(job, take_off, floor.unloading[job.saw] == "pallets", real)


def report(floor, saw, careful=False):
    if not (cut := floor.ledger.on_saw.get(saw)):
        return
    if not cut.real:
        floor.do(reports.put_back, cut.job, "operator")
        del floor.ledger.on_saw[saw]
        return
    share = 1 if careful else floor.random.choice([1, 1, 1, 1, 0.5, 0])
    floor.ledger.cut(cut, int(share * cut.sheets), lambda order: has_a_right(floor, saw, order))
    if not careful and floor.chance(0.15):
        floor.ledger.damage(cut, floor.random.choice(list(cut.parts)), 3)
    said = cut.truth
    if not careful and floor.chance(0.1):
        said = {"sheets": floor.random.choice([0, 1, cut.sheets]), "damaged": {}}
        floor.to_correct.append(cut)
    send(floor, cut, reports.done if said["sheets"] else reports.fail, said)
    floor.reported.append(cut)
    floor.tally["offcuts cut"] += cut.sheets_cut * (cut.board not in BOARDS)


def has_a_right(floor, saw, order):
    standing = [p for (at, _), p in floor.ledger.pallets.items() if at == saw and p.order is order]
    kept = order.removed_at is None and order.decision in (None, "held") and floor.saw_of(order) == saw
    return kept and floor.unloading[saw] == "pallets" and all(pallet.protected for pallet in standing)


def send(floor, cut, action, report):
    floor.do(action, cut.job, "saw", **report)
    floor.ledger.book(cut, **report)


def make_corrections(floor):
    """Before the next job starts: until then, anything else may happen on wrong counts."""
    while floor.to_correct:
        cut = floor.to_correct.pop()
        send(floor, cut, reports.correct, cut.truth)
        floor.tally["corrections"] += 1
