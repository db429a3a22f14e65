"""A plant at work while its parts are killed, paused and lied to; then an audit of what was cut.

The audit trusts two witnesses outside Sawplan: the ERP's list of commits, and the saw's own log.
"""

import json
import random
import signal
import sqlite3
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import accumulate
from pathlib import Path
from threading import Event, Thread

import httpx

from sawplan.formats.plan_json import run_from_json
from sawplan_daemon.cli import BAD_INPUT
from sawplan_daemon.loop import stream
from tests.support.erp import ERRORS
from tests.support.plant import Plant
from tests.support.servers import PostgresServer, RedisServer, eventually

STREAM = stream.key("holzma")
OPEN_LINES = 25
PATIENCE = 120


class FaultRun:
    def __init__(
        self, folder: Path, postgres: PostgresServer | None, seed: int, lease_seconds: float = 2
    ) -> None:
        """Without a server, the database is SQLite."""
        self.postgres = postgres
        self.redis = RedisServer(folder / "redis")
        url = postgres.new_database() if postgres else f"sqlite:///{folder / 'sawplan.db'}"
        settings = f"planning.improve_seconds = 0.2\ndaemon.lease_seconds = {lease_seconds}"
        self.plant = Plant(folder, url, self.redis.url, settings)
        self.erp = self.plant.erp
        self.random = random.Random(seed)
        self.accepted: dict[str, int] = {}
        self.recoveries: dict[str, list[float]] = defaultdict(list)
        """For each fault, the seconds from restarting what it broke until a new order was planned."""
        self.findings: list[str] = []
        self._numbers = iter(range(10**9))
        self._closing = Event()
        self._orders = Thread(target=self._feed_orders, args=(random.Random(seed + 1),))
        self.faults: list[Callable[[], None]] = [
            self.kill_a_worker_in_mid_plan,
            self.pause_a_worker_past_its_lease,
            self.kill_the_daemon_between_commit_and_xadd,
            self.kill_the_saw_agent,
            self.stop_the_saw_in_mid_job,
            self.kill_redis,
            self.flush_redis,
            self.delete_the_stream,
            self.kill_the_database if postgres else self.lock_the_database,
            self.repeat_and_reorder_reports,
        ]

    def run(self, count: int, report: Callable[[str, float], None] = lambda *_: None) -> list[str]:
        """Inject `count` faults, each kind in its turn; let the saw finish; return what the audit finds."""
        try:
            self.plant.open("replan", None)
            self.plant.start("saw", "saw", "--simulate", "--speed", "1000")
            self._orders.start()
            for number in range(count):
                if number % len(self.faults) == 0:
                    self.random.shuffle(self.faults)
                fault = self.faults[number % len(self.faults)]
                fault()
                self.recoveries[fault.__name__].append(seconds := self._time_a_new_order())
                report(fault.__name__, seconds)
            # A killed agent's last claim may have arrived after the operator looked.
            self.stop_the_saw_in_mid_job()
            self._closing.set()
            self._orders.join()
            eventually(self._all_cut, "every line to be cut", 10 * PATIENCE)
            return self._audit()
        finally:
            self._closing.set()
            self.plant.__exit__()
            self.redis.kill()

    def kill_a_worker_in_mid_plan(self) -> None:
        name, _ = self._freeze_a_planning_worker()
        self.plant.kill(name)
        self.plant.start(name)

    def pause_a_worker_past_its_lease(self) -> None:
        name, its_round = self._freeze_a_planning_worker()
        taken_over = "SELECT 1 FROM tasks WHERE kind = 'replan' AND round > ?"
        self._wait(lambda: self.erp.run(taken_over, its_round), "another worker to take over")
        self.plant.processes[name].send_signal(signal.SIGCONT)

    def kill_the_daemon_between_commit_and_xadd(self) -> None:
        def unsent() -> bool:
            released = {str(job) for job in self._jobs("released")}
            return bool(released - {fields["job"] for _, fields in self.redis.client.xrange(STREAM)})

        self._freeze(lambda: "daemon" if unsent() else None, unsent)
        self.plant.kill("daemon")
        self.plant.start("daemon")

    def kill_the_saw_agent(self) -> None:
        self._wait(lambda: self._jobs("started"), "a job to be on the saw")
        self.plant.kill("saw")
        self._report_as_operator()
        self.plant.start("saw")

    def stop_the_saw_in_mid_job(self) -> None:
        self._wait(lambda: self._jobs("started"), "a job to be on the saw")
        self.plant.stop("saw")
        self._report_as_operator()
        self.plant.start("saw")

    def kill_redis(self) -> None:
        self.redis.kill()
        time.sleep(self.random.random())
        self.redis.start()

    def flush_redis(self) -> None:
        self.redis.client.flushall()

    def delete_the_stream(self) -> None:
        self.redis.client.delete(STREAM)

    def kill_the_database(self) -> None:
        self.postgres.kill()
        self.postgres.start()

    def lock_the_database(self) -> None:
        """SQLite has no server to kill, so a writer takes the lock, dawdles and never commits."""
        with closing(sqlite3.connect(self.plant.folder / "sawplan.db", timeout=PATIENCE)) as writer:
            writer.execute("DELETE FROM order_lines")
            time.sleep(2 * self.random.random())

    def repeat_and_reorder_reports(self) -> None:
        recent = (
            "SELECT id, state, sheets_cut FROM jobs WHERE finished_at IS NOT NULL ORDER BY id DESC LIMIT 8"
        )
        calls = [
            (job, action, {"sheets": sheets} if action == "done" else {}, (state, action))
            for job, state, sheets in self.erp.run(recent)
            for action in ("start", "done", "done", "fail")
        ]
        self.random.shuffle(calls)
        for job, action, body, pair in calls:
            status = self._post(f"/api/jobs/{job}/{action}", body)
            if status != (200 if pair in {("done", "done"), ("failed", "fail")} else 409):
                self.findings.append(f"job {job} is {pair[0]}, and /{action} gave {status}")

    def _freeze_a_planning_worker(self) -> tuple[str, int]:
        lease = []

        def read_lease() -> list[tuple]:
            return self.erp.run(
                "SELECT worker, round FROM tasks WHERE kind = 'replan' AND worker IS NOT NULL"
            )

        def holder() -> str | None:
            lease[:] = read_lease()
            names = {str(process.pid): name for name, process in self.plant.processes.items()}
            return names.get(lease[0][0].rpartition(":")[2]) if lease else None

        return self._freeze(holder, lambda: read_lease() == lease and self._writable()), lease[0][1]

    def _freeze(self, victim: Callable[[], str | None], still_so: Callable[[], bool]) -> str:
        """Stop a process at the wanted moment, and make sure that the moment had not passed."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            self._revive()
            if name := victim():
                self.plant.processes[name].send_signal(signal.SIGSTOP)
                if still_so():
                    return name
                self.plant.processes[name].send_signal(signal.SIGCONT)
            time.sleep(0.003)
        raise AssertionError("The moment for a fault never came.")

    def _writable(self) -> bool:
        """A process that is frozen inside a SQLite commit holds up everyone, and no lease can help."""
        if self.postgres:
            return True
        with (
            suppress(sqlite3.OperationalError),
            closing(sqlite3.connect(self.plant.folder / "sawplan.db", 0.3)) as db,
        ):
            return bool(db.execute("BEGIN IMMEDIATE"))
        return False

    def _time_a_new_order(self) -> float:
        began = time.monotonic()
        name = self._wait(lambda: self._order("PROBE", self.random), "the database to take an order")
        # A search that was running may plan it too, and would hide a replan that is stuck.
        replanned = (
            "SELECT 1 FROM plan_spans JOIN plans ON id >= first_plan_id WHERE line = ? AND method <> 'best'"
        )
        self._wait(lambda: self.erp.run(replanned, name), "a plan")
        return time.monotonic() - began

    def _feed_orders(self, draw: random.Random) -> None:
        while not self._closing.wait(0.25):
            with suppress(*ERRORS):
                names = [name for (name,) in self.erp.run("SELECT name FROM lines WHERE status = 'open'")]
                if len(names) < OPEN_LINES:
                    self._order("SO", draw)
                name = draw.choice(names or [""])
                if name.startswith("SO") and draw.random() < 0.2:
                    change = draw.choice(["priority = 5", "priority = 9", "status = 'cancelled'"])
                    self.erp.run(f"UPDATE order_lines SET {change} WHERE name = ?", name)

    def _order(self, order: str, draw: random.Random) -> str | None:
        number, quantity = next(self._numbers), draw.choice([3, 40, 250, 600, 1200])
        size = draw.randrange(400, 1600), draw.randrange(250, 800)
        with suppress(*ERRORS):
            self.erp.insert([(order, str(number), draw.choice(["HB-2.5", "HB-3.2"]), *size, quantity)])
            self.accepted[f"{order}/{number}"] = quantity
            return f"{order}/{number}"
        return None

    def _report_as_operator(self) -> None:
        """With the agent gone, a person looks at the saw and reports the job that was on it."""
        cut = {entry["job"]: entry["sheets"] for entry in self.plant.logged("saw", "job_cut")}
        for job in self._jobs("started"):
            action, body = (
                ("done", {"sheets": cut[job]}) if job in cut else ("fail", {"reason": "agent died"})
            )
            self._post(f"/api/jobs/{job}/{action}", body)

    def _post(self, path: str, body: dict) -> int:
        def answered() -> int | None:
            with suppress(httpx.TransportError):
                status = self.plant.http.post(path, json=body).status_code
                return None if status == 503 else status

        return self._wait(answered, "the daemon to answer")

    def _wait(self, condition: Callable, what: str):
        return eventually(lambda: self._revive() or condition(), what, PATIENCE)

    def _revive(self) -> None:
        """A process that starts while the database is down says so and exits, for its supervisor to retry."""
        for name, process in list(self.plant.processes.items()):
            if (status := process.poll()) is not None:
                if status != BAD_INPUT:
                    self.findings.append(f"{name} ended by itself, with status {status}")
                self.plant.start(name)

    def _jobs(self, state: str) -> list[int]:
        return [job for (job,) in self.erp.run("SELECT id FROM jobs WHERE state = ? ORDER BY id", state)]

    def _all_cut(self) -> bool:
        return set(self.erp.statuses().values()) <= {"completed", "cancelled"} and not self._jobs("started")

    def _audit(self) -> list[str]:
        cuts = self.plant.logged("saw", "job_cut")
        runs = {
            job: run_from_json(json.loads(run))
            for job, run in self.erp.run("SELECT id, CAST(run AS TEXT) FROM jobs")
        }
        made: Counter[str] = Counter()
        first, last = {}, {}
        for place, cut in enumerate(cut for cut in cuts if cut["sheets"]):
            for name, count in runs[cut["job"]].pattern.yields.items():
                made[name] += count * cut["sheets"]
                first.setdefault(name, place)
                last[name] = place
        opened, closed = Counter(first.values()), Counter(place + 1 for place in last.values())
        self.most_stacks = max(accumulate(opened[place] - closed[place] for place in range(len(cuts))))
        self.jobs_cut = len(cuts)

        found = list(self.findings)
        found += [
            f"job {job} was cut {n} times" for job, n in Counter(c["job"] for c in cuts).items() if n > 1
        ]
        found += [f"{self.most_stacks} stacks were open"] * (self.most_stacks > 4)
        stored = {name: rest for name, *rest in self.erp.run("SELECT line, status, cut FROM line_progress")}
        for name, quantity in self.accepted.items():
            status, counted = stored.get(name, ("lost", 0))
            least = 0 if status == "cancelled" else quantity
            if not least <= made[name] == counted <= quantity + quantity // 100:
                found.append(f"{name} is {status}: {quantity} ordered, {made[name]} cut, {counted} counted")
        for log in self.plant.folder.glob("*.log"):
            found += [f"{log.name} has a traceback"] * ("Traceback" in log.read_text())
        return found
