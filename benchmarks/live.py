"""What the benchmarks of the running system share: a plant, its order books, and a stopwatch on plans."""

import argparse
import csv
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from threading import Event, Thread

from tests.support import releases
from tests.support.paths import BOOKS
from tests.support.plant import Plant
from tests.support.servers import PostgresServer, RedisServer, eventually

BOOKS_START = datetime(2027, 1, 4, 6, tzinfo=UTC)
DATABASES = ("sqlite", "postgresql")


def parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--database", choices=DATABASES, default="sqlite")
    parser.add_argument("--release", action="store_true", help="run the last release's daemon and workers")
    return parser


def run_parts(parser: argparse.ArgumentParser, parts: Mapping[str, Callable[..., bool]]) -> bool:
    """Run the parts that the command line names, each with its options. Says whether all met their limits."""
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"there is no part {min(unknown)!r}")
    met = [parts[name](options) for name in options.parts or parts]
    return all(met)


@contextmanager
def plant(options: argparse.Namespace, settings: str = "") -> Iterator[Plant]:
    """Not yet opened. Both databases write through to the disk, as they do in production."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder / 'sawplan.db'}"
        if options.database == "postgresql":
            stack.callback((postgres := PostgresServer(durable=True)).close)
            url = postgres.new_database()
        stack.callback((redis := RedisServer(folder / "redis")).kill)
        source = releases.checkout() if options.release else None
        yield stack.enter_context(Plant(folder, url, redis.url, settings, source))


def book(name: str) -> list[tuple]:
    """Rows for `Erp.insert`, with the due times moved so that the book starts now."""
    shift = datetime.now(UTC).replace(microsecond=0) - BOOKS_START
    with (BOOKS / f"{name}.csv").open() as file:
        return [
            (
                *(row["order"], row["line"], row["material"]),
                *(float(row["length"]), float(row["width"]), int(row["quantity"])),
                str(datetime.fromisoformat(row["due"]) + shift) if row["due"] else None,
            )
            for row in csv.DictReader(file)
        ]


def load(plant: Plant, rows: list[tuple]) -> None:
    plant.erp.insert(rows)
    eventually(plant.settled, "the first plan", 300)


class Stopwatch:
    """Times events from outside: from the trigger's stamp until another connection can see the plan."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._first_event = plant.erp.value("SELECT max(id) FROM events") + 1
        self._seen: dict[int, float] = {}
        self._over = Event()
        self._watcher = Thread(target=self._watch)

    def __enter__(self) -> "Stopwatch":
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            eventually(self._plant.settled, "every event to be planned", 300)
        finally:
            self._over.set()
            self._watcher.join()

    def latencies(self) -> list[float]:
        answered = "SELECT at, plan_id FROM causes JOIN events ON events.id = event_id WHERE event_id >= ?"
        rows = self._plant.erp.run(answered, self._first_event)
        return [self._seen[plan] - _timestamp(at) for at, plan in rows if plan in self._seen]

    def _watch(self) -> None:
        with self._plant.erp.transaction() as run:
            last, over = run("SELECT coalesce(max(id), 0) FROM plans")[0][0], False
            while not over:
                over = self._over.wait(0.01)
                for (last,) in run("SELECT id FROM plans WHERE id > ? ORDER BY id", last):  # noqa: B020
                    self._seen[last] = time.time()


def _timestamp(at: datetime | str) -> float:
    return (datetime.fromisoformat(at).replace(tzinfo=UTC) if isinstance(at, str) else at).timestamp()


def p95(values: Sequence[float]) -> float:
    return statistics.quantiles(values, n=20, method="inclusive")[-1]


def verdict(what: str, measured: str, limit: str, met: bool) -> bool:
    print(f"{what:<46} {measured:<52} limit {limit:<14} {'met' if met else 'MISSED'}", flush=True)
    return met


def at_most(what: str, figure: float, limit: float, unit: str, more: str = "") -> bool:
    return verdict(what, f"{figure:.3g} {unit}{more and '; '}{more}", f"{limit:g} {unit}", figure <= limit)
