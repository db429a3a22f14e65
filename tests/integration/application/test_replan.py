"""A worker's commit: a stale one cannot win, a busy hour cannot starve, and a failure loses nothing."""

import csv
import time
from dataclasses import replace
from datetime import UTC
from types import SimpleNamespace

import pytest

from sawplan import planning
from sawplan.application import commit, improve
from sawplan.application.commit import check
from sawplan.bundled import bundled
from sawplan.formats.order_line import OrderLine
from sawplan.planning import solver
from sawplan.planning.live import policy
from sawplan.store.floor import reports
from sawplan.store.orders import editing
from sawplan.store.plans import publishing, stored_plans, tasks
from tests.support.shop import SAW, line


def meanwhile(monkeypatch, name, happen, times=1):
    """Have something happen each time that a planning function has run, before its result is used."""
    module = policy if name == "replan" else solver
    real, left = getattr(module, name), iter(range(times))

    def interrupted(*arguments, **options):
        plan = real(*arguments, **options)
        if (turn := next(left, None)) is not None:
            happen(turn)
        return plan

    monkeypatch.setattr(module, name, interrupted)


def stored(shop):
    return [shop.ask(stored_plans.load, record.id)[0] for record in reversed(shop.ask(stored_plans.page))]


def names(plan):
    return {line.name for line in plan.lines}


def test_a_plan_records_its_causes_and_inputs(shop):
    shop.order(line("A/1", quantity=9000), line("B/1", 900, 500, 9000))
    [record] = shop.ask(stored_plans.page)
    plan, snapshot = shop.ask(stored_plans.load, record.id)

    assert (record.cause, record.events, record.method) == ("line_added", 2, "greedy")
    assert planning.verify(plan, snapshot) == []
    assert planning.solve(snapshot, "greedy").runs == plan.runs

    shop.do(editing.cancel, "A/1", "planner")
    shop.settle()
    spans = shop.erp.run("SELECT line, first_plan_id, last_plan_id FROM plan_spans ORDER BY line")
    assert spans == [("A/1", record.id, record.id), ("B/1", record.id, None)]


def test_a_plan_for_a_line_that_was_cancelled_meanwhile_is_never_stored(shop, monkeypatch):
    cancel = "UPDATE order_lines SET status = 'cancelled' WHERE name = 'A/1'"
    meanwhile(monkeypatch, "replan", lambda _: shop.erp.run(cancel))
    shop.order(line("A/1"), line("B/1"))
    assert [names(plan) for plan in stored(shop)] == [{"B/1"}]


def test_a_line_that_arrives_meanwhile_only_asks_for_another_plan(shop, monkeypatch):
    meanwhile(monkeypatch, "replan", lambda _: shop.erp.insert([("B", "1", "HB-3.2", 900, 500, 10)]))
    shop.order(line("A/1", quantity=9000))
    shop.settle()
    assert [names(plan) for plan in stored(shop)] == [{"A/1"}, {"A/1", "B/1"}]


def test_jobs_released_meanwhile_leave_the_rest_of_the_plan_as_it_was(shop, monkeypatch):
    def to_come():
        return [(run.pattern, run.sheets) for run in shop.ask(publishing.starting_point, SAW).runs]

    def start_the_next(_):
        shop.start_next()
        shop.top_up()
        expected.append(to_come())

    sizes = [(2032, 1219), (864, 762), (1575, 762), (1200, 700), (1830, 915), (1100, 530), (1390, 1050)]
    shop.order(*(line(f"A/{n}", *size, 7000 + 5000 * (n % 2)) for n, size in enumerate(sizes)))
    shop.start_next()
    expected, plans = [], len(stored(shop))
    meanwhile(monkeypatch, "replan", start_the_next, times=100)
    monkeypatch.setattr(policy, "_with_greedy", lambda plan, _: plan)  # Its plan might pay for a change.
    while to_come():
        shop.do(reports.done, shop.queue()[0].id, "saw")
        shop.do(tasks.ask, SAW, "replan")
        shop.replan()
        assert to_come() == expected[-1]
    assert len(stored(shop)) - plans == len(expected) > 10


def test_a_plan_is_published_though_every_attempt_is_overtaken(shop, monkeypatch):
    def change(_):
        if not under_lock:
            shop.erp.run("UPDATE order_lines SET quantity = quantity + 1000")

    under_lock, heartbeat = [], commit.heartbeat
    monkeypatch.setattr(commit, "heartbeat", lambda *given: under_lock.append(1) or heartbeat(*given))
    meanwhile(monkeypatch, "replan", change)
    meanwhile(monkeypatch, "repair", change, times=20)
    shop.order(line("A/1", quantity=1000))
    assert [plan.lines[0].quantity for plan in stored(shop)] == [3000]


def test_a_large_repair_is_made_while_others_can_write(shop, monkeypatch):
    def reload(_):
        shop.erp.insert([("B", str(number), "HB-3.2", 900, 500, 10) for number in range(4)])
        for _ in range(3):
            shop.erp.run("UPDATE order_lines SET quantity = quantity + 1")
            shop.take_in()

    monkeypatch.setattr(commit, "_SMALL_REPAIR_LINES", 3)
    meanwhile(monkeypatch, "replan", reload)
    meanwhile(monkeypatch, "repair", lambda _: shop.take_in())
    shop.order(line("A/1"))
    assert len(stored(shop)[0].lines) == 5


def test_a_slow_repair_under_the_lock_keeps_its_session(shop, monkeypatch):
    if shop.database.is_sqlite:
        pytest.skip("SQLite ends no session")

    def change(_):
        for _ in range(3):
            shop.erp.run("UPDATE order_lines SET quantity = quantity + 1")
            shop.take_in()

    def impatient(tx, *arguments, real=publishing.is_current):
        tx.connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '1s'")
        return real(tx, *arguments)

    monkeypatch.setattr(publishing, "is_current", impatient)
    monkeypatch.setattr(commit, "_KEEP_SESSION_SECONDS", 0.05)
    meanwhile(monkeypatch, "replan", change)
    meanwhile(monkeypatch, "repair", lambda _: time.sleep(1.5))
    shop.order(line("A/1", quantity=1000))
    assert [plan.lines[0].quantity for plan in stored(shop)] == [1003]


def test_a_release_makes_an_earlier_starting_point_stale(shop):
    shop.order(line("A/1", quantity=9000))
    start = shop.ask(publishing.starting_point, SAW)
    packed = check(start, planning.replan(start.snapshot))
    shop.cut_next()
    with pytest.raises(publishing.StalePlan):
        shop.do(publishing.publish, packed)


def test_a_worker_that_outlives_its_lease_cannot_publish(shop, monkeypatch):
    def oversleep(_):
        shop.replan(worker="eager")
        assert not stored(shop)
        shop.wait(minutes=1)
        shop.replan(worker="other")

    meanwhile(monkeypatch, "replan", oversleep)
    shop.order(line("A/1"))
    assert len(stored(shop)) == 1
    assert shop.ask(tasks.get, SAW, "replan").error is None


def test_nor_can_it_publish_under_the_lease_of_the_worker_that_took_over(shop, monkeypatch):
    def oversleep(_):
        shop.wait(minutes=1)
        assert shop.do(tasks.take, SAW, "replan", "other")

    meanwhile(monkeypatch, "replan", oversleep)
    shop.order(line("A/1"))
    assert not stored(shop)
    assert shop.ask(tasks.get, SAW, "replan").worker == "other"


def test_a_task_that_keeps_killing_its_worker_is_shown_and_slows_down(shop):
    shop.do(editing.add, [line("A/1")], "planner")
    taken = []
    for _ in range(20):
        taken.append(shop.do(tasks.take, SAW, "replan", "doomed") is not None)
        shop.wait(seconds=6)
    assert taken[:3] == [True] * 3
    assert sum(taken[10:]) <= 2
    assert shop.ask(tasks.get, SAW, "replan").error == "worker doomed stopped answering"


@pytest.mark.parametrize(
    ("broken", "shown"),
    [
        (lambda plan: 1 / 0, "ZeroDivisionError"),
        (lambda plan: replace(plan, runs=plan.runs[:-1]), "UnsoundPlan"),
    ],
)
def test_when_a_planner_fails_the_last_good_plan_stays_and_feeds_the_saw(shop, monkeypatch, broken, shown):
    shop.order(line("A/1", quantity=30_000))
    good, real = shop.current().record, policy.replan
    with monkeypatch.context() as patch:
        patch.setattr(policy, "replan", lambda *arguments: policy.Replanned(broken(real(*arguments).plan)))
        for _ in range(len(shop.queue()) + 1):
            shop.cut_next()

    task = shop.ask(tasks.get, SAW, "replan")
    assert shop.current().record == good
    assert shown in task.error
    assert shop.events("planning_failed")
    assert not task.claimable(shop.now)

    shop.wait(minutes=1)
    shop.settle()
    assert shop.ask(tasks.get, SAW, "replan").error is None
    assert shop.current().record.id > good.id


def order_the_mills_book(shop):
    shop.configure(
        "planning = { improve_seconds = 1, release_minutes = 0 }\nsaws.holzma.unloading = 'automatic'"
    )
    with (bundled("examples") / "case-study.csv").open() as file:
        shop.order(*(OrderLine.model_validate(row).to_line(UTC) for row in csv.DictReader(file)))


def test_improve_publishes_only_gains_and_a_new_order_keeps_them(shop):
    order_the_mills_book(shop)
    greedy = shop.current().record
    while shop.ask(tasks.get, SAW, "improve").wanted:
        shop.improve()
    scores = [plan.score for plan in stored(shop)]
    best = shop.current().record
    assert (best.cause, best.method) == ("improved", "best")
    assert scores == sorted(set(scores), reverse=True)

    shop.order(line("NEW/1", quantity=8))
    assert shop.current().record.sheets <= best.sheets + 2 < greedy.sheets


def test_a_better_plan_waits_for_a_replan_that_is_under_way(shop, monkeypatch):
    order_the_mills_book(shop)
    shop.do(editing.add, [line("NEW/1", quantity=8)], "planner")
    shop.take_in()
    under_way = [shop.do(tasks.take, SAW, "replan", "another worker")]

    def replan_ends(_seconds):
        if under_way:
            shop.do(tasks.finish, under_way.pop())
            shop.do(tasks.ask, SAW, "replan")
            shop.replan()

    monkeypatch.setattr(improve, "time", SimpleNamespace(monotonic=time.monotonic, sleep=replan_ends))
    monkeypatch.setattr(improve, "_LULL_SECONDS", 0.01)
    shop.improve()

    causes = [record.cause for record in reversed(shop.ask(stored_plans.page))]
    assert causes == ["line_added", "line_added", "improved"]


@pytest.mark.parametrize(
    "change",
    [
        lambda shop: shop.configure(
            'materials."HB-3.2" = { thickness = 3.2, boards = [{ length = 5000, width = 2150 }] }'
        ),
        lambda shop: shop.erp.insert([("B", "1", "HB-3.2", 2000, 1000, 90_000)]),
        lambda shop: shop.erp.run("UPDATE order_lines SET quantity = 90000"),
        lambda shop: shop.erp.run("UPDATE order_lines SET length = 4000, width = 2000"),
    ],
    ids=["settings", "new line", "quantity", "size"],
)
def test_waste_stays_a_share_between_a_change_and_its_replan(shop, change):
    shop.order(line("A/1", quantity=9000), line("A/2", 900, 500, 9000))
    change(shop)
    shop.take_in()
    assert shop.current().replanning
    assert 0 <= shop.current().plan.summary.waste_percent < 100


@pytest.mark.parametrize(
    ("report", "change"), [({}, "progress"), ({"sheets": 1}, "setback"), ({"damaged": {"A/1": 1}}, "setback")]
)
def test_only_a_report_of_lost_parts_is_a_setback(shop, report, change):
    shop.order(line("A/1", quantity=9000))
    shop.do(reports.done, shop.start_next().id, "saw", **report)
    assert shop.ask(publishing.waiting_changes, SAW) == {change}
