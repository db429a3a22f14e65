"""The daemon's loop, a turn at a time."""

import time
from contextlib import closing

from prometheus_client.parser import text_string_to_metric_families

from sawplan.store import Database
from sawplan.store.access import leadership
from sawplan.store.database.changes import Changes
from sawplan_daemon.loop import stream
from sawplan_daemon.loop.event_loop import Loop
from sawplan_daemon.observe import health
from sawplan_daemon.observe.metrics import Metrics
from sawplan_daemon.supervise import ports
from sawplan_workers import broker, presence
from tests.support.shop import MONDAY, SAW, line


def rows(numbers):
    return [("A", str(number), "HB-3.2", 1200, 700, 50) for number in numbers]


def test_a_burst_of_events_is_one_task_and_one_plan(shop, redis):
    loop = Loop(shop.database, redis.url, None)
    shop.erp.insert(rows(range(40)))
    loop.turn()
    assert broker.depth(redis.client, "replan") == 1

    shop.erp.insert(rows([40]))
    for _ in range(2):  # A repeated message finds nothing to do.
        shop.replan()
    loop.turn()
    assert shop.erp.run("SELECT events FROM plans") == [(41,)]
    assert redis.client.xlen(stream.key(SAW)) == len(shop.queue())


def test_orders_are_taken_in_while_redis_is_down(shop):
    loop = Loop(shop.database, f"redis://{ports.LOOPBACK}:{ports.vacant()}", None)
    shop.erp.insert(rows([1]))
    loop.turn()
    assert shop.erp.statuses() == {"A/1": "open"}


def test_a_commit_ends_the_wait(shop):
    with closing(Changes(shop.database, poll_seconds=0.01)) as changes:
        for _ in range(2):
            changes.wait(0)
        shop.erp.insert(rows([1]))
        began = time.monotonic()
        changes.wait(60)
    assert time.monotonic() - began < 60


def test_one_daemon_leads_until_it_resigns_or_falls_silent(shop):
    assert [shop.do(leadership.claim, name) for name in "aba"] == [True, False, True]
    shop.wait(minutes=1)
    assert [shop.do(leadership.claim, name) for name in "ba"] == [True, False]
    shop.do(leadership.resign, "b")
    assert shop.do(leadership.claim, "a")


def test_health_names_each_part_that_is_down(shop, redis):
    def down(database, client):
        return [check.part for check in health.examine(database, client).checks if not check.ok]

    assert down(shop.database, redis.client) == ["daemon", "workers"]
    shop.do(leadership.claim, "a")
    presence.announce(redis.client, "w", ["replan"])
    assert down(shop.database, redis.client) == []

    nowhere = f"{ports.LOOPBACK}:{ports.vacant()}"
    assert down(shop.database, broker.connect(f"redis://{nowhere}")) == ["redis", "workers"]
    assert down(Database(f"postgresql://{nowhere}/x"), redis.client) == ["database", "daemon"]


def test_metrics_follow_the_floor(shop, redis):
    metrics = Metrics(shop.database, redis.client)
    shop.order(line("A/1", due=MONDAY), line("B/1", 9000))
    shop.erp.insert(rows([2, 3]))
    Loop(shop.database, redis.url, None).turn()

    families = text_string_to_metric_families(metrics.render().decode())
    values = {
        (s.name.removeprefix("sawplan_"), *s.labels.values()): s.value for f in families for s in f.samples
    }
    assert values["replan_latency_seconds_count", SAW] == 1
    assert values["event_backlog",] == 2
    assert values["queue_depth", "replan"] == 1
    assert values["late_lines", SAW] == 1
    assert values["rejected_lines",] == 1
    assert values["waste_percent", SAW] == shop.current().record.waste_percent > 0
