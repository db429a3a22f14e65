"""Which transactions take in the waiting events, and what they reconcile before they commit."""

from sawplan.store.floor import reports, saws
from sawplan.store.orders import editing
from tests.support.shop import SAW, line


def test_a_write_takes_in_waiting_events_and_a_plain_write_leaves_them(shop):
    shop.erp.insert([("A", "1", "HB-3.2", 1200, 700, 50)])
    with shop.database.plain_write() as tx:
        assert tx.taken_in == []
    assert shop.erp.statuses() != {"A/1": "open"}

    with shop.database.write() as tx:
        assert len(tx.taken_in) == 1
    assert shop.erp.statuses() == {"A/1": "open"}


def test_a_stack_that_opens_as_planned_leaves_the_plan_in_force(shop):
    shop.order(line("A/1", quantity=90_000))
    shop.do(reports.done, shop.start_next().id, "saw")
    assert shop.line("A/1").station == 1
    assert not shop.ask(saws.get, SAW).stale


def test_a_pallet_that_gets_its_station_back_outdates_the_plan(shop):
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    shop.do(editing.cancel, "A/1", "planner")
    shop.settle()
    shop.do(editing.resume, "A/1", "planner")
    assert shop.line("A/1").station == 1
    assert shop.ask(saws.get, SAW).stale
