"""Prometheus metrics. They are read from SQL and Redis at each scrape, so every daemon gives the same."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from threading import Lock

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from redis import Redis, RedisError
from sqlalchemy import func, select

from sawplan.store import Database, DatabaseUnavailable, Transaction
from sawplan.store.database import tables
from sawplan.store.floor import jobs, saws
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.store.plans import stored_plans, tasks
from sawplan.store.stock import levels
from sawplan_daemon.observe import health
from sawplan_workers import broker, presence

CONTENT_TYPE = CONTENT_TYPE_LATEST
_BUCKETS = (0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)
_MOST_SHORT_LINES = 100
"""Each is a series of its own, so only those that are due first are named."""


class Metrics(Collector):
    def __init__(self, database: Database, redis: Redis) -> None:
        self._database = database
        self._redis = redis
        self._latency = Histogram(
            "sawplan_replan_latency_seconds",
            "From the oldest event that a plan answers to its commit.",
            ["saw"],
            buckets=_BUCKETS,
            registry=None,
        )
        self._scraping = Lock()
        with database.read() as tx:
            self._last_plan: int = tx.execute(select(func.max(tables.plans.c.id))).scalar() or 0
        self._registry = CollectorRegistry()
        self._registry.register(self)

    def render(self) -> bytes:
        with self._scraping:
            return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        checks = health.examine(self._database, self._redis).checks
        yield _gauge("up", "Whether a part is up.", "part", ((check.part, check.ok) for check in checks))
        with suppress(DatabaseUnavailable), self._database.read() as tx:
            self._observe_new_plans(tx)
            yield from _of_the_floor(tx)
            yield from _of_the_stock(tx)
        with suppress(RedisError):
            depths = [(kind, broker.depth(self._redis, kind)) for kind in tasks.KINDS]
            yield _gauge("queue_depth", "Messages that wait for a worker.", "queue", depths)
            workers = [(kind, presence.count(self._redis, kind)) for kind in tasks.KINDS]
            yield _gauge("workers", "Workers that are ready.", "queue", workers)
        yield from self._latency.collect()

    def _observe_new_plans(self, tx: Transaction) -> None:
        plan = tables.plans.c
        newer = select(plan.id, plan.saw, plan.latency_seconds).where(plan.id > self._last_plan)
        for self._last_plan, saw, seconds in tx.execute(newer.order_by(plan.id)):
            if seconds is not None:
                self._latency.labels(saw).observe(seconds)


def _of_the_floor(tx: Transaction) -> Iterator[Metric]:
    waiting, since = events.backlog(tx)
    yield GaugeMetricFamily("sawplan_event_backlog", "Events that no plan has answered yet.", waiting)
    age = (tx.now - since).total_seconds() if since else 0
    yield GaugeMetricFamily("sawplan_event_backlog_seconds", "How long the oldest of them has waited.", age)
    rejected = sum(lines.count(tx, "rejected").values())
    yield GaugeMetricFamily("sawplan_rejected_lines", "Lines that cannot be cut as they stand.", rejected)

    states, queue, forecast = saws.every(tx), jobs.outstanding(tx), tables.forecasts.c
    queued, overdue = Counter(job.saw for job in queue), Counter(job.saw for job in queue if job.overdue_at)
    late = select(forecast.saw, func.count()).where(forecast.late_hours > 0).group_by(forecast.saw)
    failures = {saw: sum(t.failures for t in tasks.every(tx) if t.saw == saw) for saw in tx.settings.saws}
    for name, text, by_saw in (
        ("open_lines", "Lines still to cut.", lines.count(tx, "open")),
        ("late_lines", "Lines that the current plan finishes late.", dict(tx.execute(late).all())),
        ("queued_jobs", "Jobs released or started.", queued),
        ("overdue_jobs", "Started jobs that need a person's report.", overdue),
        ("planning_failures", "Failed attempts since planning last succeeded.", failures),
        ("saw_down", "Whether the saw is reported down.", {state.name: state.down for state in states}),
    ):
        yield _gauge(name, text, "saw", ((saw, by_saw.get(saw, 0)) for saw in tx.settings.saws))
    waste = [
        (state.name, stored_plans.record(tx, state.plan_id).waste_percent)
        for state in states
        if state.plan_id
    ]
    yield _gauge("waste_percent", "The current plan's waste.", "saw", waste)


def _of_the_stock(tx: Transaction) -> Iterator[Metric]:
    short = [(saw, levels.count_short(tx, saw)) for saw in tx.settings.saws]
    yield _gauge("short_lines", "Lines that the boards in stock cannot complete.", "saw", short)
    parts = [(line.line, line.missing) for line in levels.short_lines(tx)[:_MOST_SHORT_LINES]]
    yield _gauge("short_parts", "Parts that a short line lacks boards for.", "line", parts)
    stock = levels.every(tx)
    for name, text, field in (
        ("stock_sheets", "Sheets on hand, of a board that has a limit.", "on_hand"),
        ("lacking_sheets", "Sheets to get, so that no line is short.", "lacking"),
    ):
        family = GaugeMetricFamily(f"sawplan_{name}", text, labels=["material", "board"])
        for level in stock:
            if not level.offcut and level.on_hand is not None:
                family.add_metric([level.material, level.size], getattr(level, field))
        yield family
    offcuts = sum(level.on_hand or 0 for level in stock if level.offcut)
    yield GaugeMetricFamily("sawplan_offcuts", "Offcuts on hand.", offcuts)
    rejected = len(levels.rejected(tx))
    yield GaugeMetricFamily(
        "sawplan_rejected_counts", "Rows of board_stock that count for nothing.", rejected
    )


def _gauge(name: str, text: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    family = GaugeMetricFamily(f"sawplan_{name}", text, labels=[label])
    for labelled, value in values:
        family.add_metric([labelled], value)
    return family
