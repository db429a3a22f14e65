"""Orders taken whole, and one change to many lines."""

from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.store import Conflict, NotFound
from sawplan.store.history import activity
from sawplan.store.orders import editing, selections, whole_orders
from sawplan.store.orders.progress import LineFilter
from tests.support.shop import MONDAY, SAW, line

FRIDAY = MONDAY + timedelta(days=4)


def statuses(shop, order):
    return [found.status for found in shop.ask(whole_orders.get, order).lines]


def test_an_order_is_its_own_lines_and_finishes_with_the_last(shop):
    lookalikes = [replace(line("x/1", quantity=10), order=order) for order in ("A/1", "a", "A%", "AA")]
    shop.order(line("A/10", due=FRIDAY), line("A/9", 900, due=MONDAY, customer="Móveis"), *lookalikes)
    order = shop.ask(whole_orders.get, "A")
    assert [found.name for found in order.lines] == ["A/9", "A/10"]
    assert (order.quantity, order.due, order.late, order.customer) == (4000, MONDAY, 1, "Móveis")
    assert order.finish == max(found.finish for found in order.lines)

    (found,) = shop.ask(whole_orders.search, LineFilter("moveis")).items
    assert (found.order, found.line_count) == ("A", 2)
    first = shop.ask(whole_orders.search, LineFilter(), "due", None, 2)
    rest = shop.ask(whole_orders.search, LineFilter(), "due", first.next)
    assert first.items[0].order == "A"
    assert sorted(found.order for found in first.items + rest.items) == ["A", "A%", "A/1", "AA", "a"]

    shop.do(editing.hold, "A/9", "planner")
    shop.settle()
    shop.cut_all()
    order = shop.ask(whole_orders.get, "A")
    assert (order.status, order.cut, order.completed, order.finish) == ("held", 2000, 1, None)


def test_a_change_to_an_order_skips_what_it_does_not_apply_to_and_is_undone_line_by_line(shop):
    shop.order(*(line(f"A/{n}", 900 + 100 * n, quantity=9000) for n in range(3)), line("B/1"))
    shop.do(editing.cancel, "A/0", "planner")
    held = shop.do(selections.change, "hold", ["A"], [], "planner")
    assert (held.changed, held.skipped) == (["A/1", "A/2"], ["A/0"])
    shop.settle()
    assert {name for job in shop.queue() for name in job.run.stations} == {"B/1"}
    assert shop.do(selections.change, "resume", ["A"], [], "planner").changed == ["A/1", "A/2"]

    shop.do(editing.hold, "A/1", "planner")
    shop.wait(seconds=1)
    cancelled = shop.do(selections.change, "cancel", ["A"], ["B/1"], "planner")
    assert shop.ask(selections.last).id == shop.ask(activity.page, SAW).items[0].undo == cancelled.id
    shop.do(editing.resume, "B/1", "someone else")
    assert shop.do(selections.undo, cancelled.id, "planner").skipped == ["B/1"]
    assert statuses(shop, "A") == ["cancelled", "held", "open"]
    assert shop.ask(selections.last) is None
    with pytest.raises(Conflict, match="undone already"):
        shop.do(selections.undo, cancelled.id, "planner")


def test_an_undone_redating_gives_each_line_its_own_time_back(shop):
    shop.order(line("A/1", due=FRIDAY), line("A/2"), line("A/3"))
    later = FRIDAY + timedelta(days=3)
    change = shop.do(selections.change, "redate", ["A"], [], "planner", later)
    assert {shop.line(name).due for name in change.changed} == {later} and len(change.changed) == 3
    assert shop.do(selections.change, "redate", ["A"], [], "planner", later).id is None
    shop.erp.run("UPDATE order_lines SET due = '2027-02-01 00:00' WHERE line_no = '3'")
    assert shop.do(selections.undo, change.id, "planner").skipped == ["A/3"]
    assert [shop.line(f"A/{n}").due for n in (1, 2)] == [FRIDAY, None]


def test_an_unknown_name_changes_nothing(shop):
    shop.order(line("A/1"))
    for orders, names in ((["A", "Z"], []), (["A"], ["Z/1"])):
        with pytest.raises(NotFound, match="Z"):
            shop.do(selections.change, "hold", orders, names, "planner")
    assert statuses(shop, "A") == ["open"]


def test_an_undo_follows_a_renamed_line_and_leaves_the_one_that_took_its_name(shop):
    shop.order(line("A/1"))
    change = shop.do(selections.change, "hold", ["A"], [], "planner")
    shop.erp.run("UPDATE order_lines SET order_no = 'B'")
    shop.order(line("A/1", 900))
    shop.do(editing.hold, "A/1", "someone else")
    assert shop.do(selections.undo, change.id, "planner").changed == ["B/1"]
    assert shop.erp.statuses() == {"A/1": "held", "B/1": "open"}
