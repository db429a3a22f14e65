"""Promises from "What always holds" in docs/architecture.md that no test of a single part guards."""

from datetime import timedelta
from importlib.metadata import version

import pytest

from sawplan import planning
from sawplan.application.rush import rush
from sawplan.store import Database
from sawplan.store.orders import editing
from sawplan.store.upkeep import confirmation, restore
from sawplan.store.upkeep.backup import back_up
from sawplan_daemon.loop import stream
from sawplan_daemon.loop.event_loop import Loop
from sawplan_workers import broker
from tests.support.servers import eventually
from tests.support.shop import SAW, line

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@sqlite_only
def test_a_worker_is_woken_again_if_its_message_was_lost(shop, redis):
    def waiting_after_a_turn():
        loop.turn()
        return broker.depth(redis.client, "replan")

    loop = Loop(shop.database, redis.url, None)
    shop.do(editing.add, [line("A/1")], "planner")
    assert waiting_after_a_turn() == 1
    redis.client.flushall()
    eventually(waiting_after_a_turn, "a second message", timeout=30)


@sqlite_only
def test_a_lost_stream_is_written_again_though_no_job_has_changed(shop, redis):
    shop.order(line("A/1", quantity=9000))
    loop, released = Loop(shop.database, redis.url, None), [job.id for job in shop.queue()]
    for _ in range(2):
        redis.client.flushall()
        loop.turn()
        assert [int(entry["job"]) for _, entry in redis.client.xrange(stream.key(SAW))] == released != []


def test_a_change_to_any_column_of_an_order_is_an_event(shop):
    shop.order(line("A/1"))
    changes = {"material": "HB-2.5", "length": 1100, "width": 600, "quantity": 50, "priority": 3}
    changes |= {"due": "2027-02-01", "grain": "length", "customer": "Aurora", "part": "Door", "note": "Oiled"}
    changes |= {f"edge_{side}": "ABS" for side in range(1, 5)}
    for count, (column, value) in enumerate(changes.items(), 1):
        shop.erp.run(f"UPDATE order_lines SET {column} = ?", value)
        shop.take_in()
        assert len(shop.events("line_changed")) == count, column


def test_a_rush_outlives_its_row(shop):
    urgency = "SELECT priority, rush_due FROM line_progress"
    shop.order(line("A/1"))
    shop.do(rush, "A/1", "operator")
    shop.settle()
    [(priority, due)] = shop.erp.run(urgency)
    assert priority == 10 and due

    shop.erp.run("DELETE FROM order_lines")
    shop.settle()
    assert shop.line("A/1").status == "deleted"
    shop.erp.insert([("A", "1", "HB-3.2", 1200, 700, 2000)])
    shop.settle()
    assert shop.erp.run(urgency) == [(priority, due)]


@sqlite_only
@pytest.mark.parametrize("changes", [1, 5], ids=["in a quiet hour", "in a busy hour"])
def test_a_plan_that_was_fitted_to_a_change_is_checked_again(shop, monkeypatch, changes):
    def verify(plan, snapshot, real=planning.verify):
        """The order changes while the first plan is checked, and every later plan is found at fault."""
        if snapshot.lines[0].quantity > 2000:
            return ["a fault"]
        for _ in range(changes):
            shop.erp.run("UPDATE order_lines SET quantity = quantity + 100")
            shop.take_in()
        return real(plan, snapshot)

    monkeypatch.setattr(planning, "verify", verify)
    shop.order(line("A/1", quantity=2000))
    assert shop.erp.run("SELECT id FROM plans") == []
    assert shop.events("planning_failed")


@sqlite_only
def test_a_plan_names_the_version_that_made_it(shop):
    shop.order(line("A/1"))
    assert shop.erp.run("SELECT version FROM plans") == [(version("sawplan"),)]


@sqlite_only
def test_job_numbers_allow_for_the_lost_time_though_an_earlier_restore_has_put_them_ahead(shop, tmp_path):
    shop.order(line("A/1", quantity=9000))
    restore.restore(shop.database, back_up(shop.database, tmp_path), tmp_path)
    shop.do(confirmation.confirm, {}, "planner")
    shop.settle()
    last, file = shop.queue()[-1].id, back_up(shop.database, tmp_path)

    lost = timedelta(hours=2)
    with Database(f"sqlite:///{tmp_path / 'new.db'}", clock=lambda: shop.now + lost) as new_machine:
        first = restore.restore(new_machine, file, tmp_path).restore.first_job
    assert first >= last + lost // timedelta(seconds=10) + 1000
