"""A saw's claim with 100 boards open and 500 idle connections, and without: `python -m benchmarks.boards`.

200 lines are open. The saw claims and reports jobs, and each report causes a replan, which every board then
shows. Each board has a token of its own and polls as the browser's script does. Quiet and crowded rounds
alternate, so that a drift in the machine's speed falls on both. Everything is on loopback.
"""

import asyncio
import gc
import multiprocessing
import os
import random
import re
import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection

from benchmarks import live
from sawplan_daemon.supervise.ports import LOOPBACK
from tests.support.plant import Plant
from tests.support.servers import eventually

PAGES = ("/", "/", "/plan", "/orders", "/history")
POLL_SECONDS = 0.3
BROWSER_PATIENCE_SECONDS = 4
LONGEST_ROUND_SECONDS = 300


async def board(port: int, page: str, token: str, opened: asyncio.Event, seconds: list[float]) -> None:
    """Plain sockets, since an HTTP library would take more of the two cores than the daemon does."""
    reader, writer = await asyncio.open_connection(LOOPBACK, port)
    request, tag = f"GET {page} HTTP/1.1\r\nHost: plant\r\nAuthorization: Bearer {token}\r\n", '"none"'
    while True:
        began = time.perf_counter()
        writer.write(f"{request}If-None-Match: {tag}\r\n\r\n".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        if length := re.search(r"content-length: (\d+)", head):
            await reader.readexactly(int(length[1]))
        if changed := re.search(r"etag: (\S+)", head):
            tag = changed[1]
        if opened.is_set():
            seconds.append(time.perf_counter() - began if head.split()[1] in ("200", "304") else float("inf"))
        elif changed:
            opened.set()
        await asyncio.sleep(POLL_SECONDS)


async def idle(port: int) -> None:
    while True:
        reader, writer = await asyncio.open_connection(LOOPBACK, port)
        await reader.read()
        writer.close()
        await asyncio.sleep(POLL_SECONDS)


def crowd(port: int, tokens: list[str], connections: int, parent: Connection) -> None:
    """Until the parent says so; then it sends how long each poll took."""
    os.nice(19)  # In a plant the browsers have machines of their own.

    async def run() -> None:
        seconds, opened = [], [asyncio.Event() for _ in tokens]
        async with asyncio.timeout(LONGEST_ROUND_SECONDS), asyncio.TaskGroup() as group:
            tasks = [group.create_task(idle(port)) for _ in range(connections)]
            for number, token in enumerate(tokens):
                page = PAGES[number % len(PAGES)]
                tasks.append(group.create_task(board(port, page, token, opened[number], seconds)))
                await asyncio.sleep(POLL_SECONDS / len(tokens))
            for each in opened:
                await each.wait()
            seconds.clear()
            parent.send("open")
            while not parent.poll():
                await asyncio.sleep(0.1)
            parent.send(seconds)
            for task in tasks:
                task.cancel()

    asyncio.run(run())


@contextmanager
def crowded(plant: Plant, tokens: list[str], connections: int, polls: list[float]) -> Iterator[None]:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(
        target=crowd, args=(plant.port, tokens, connections, theirs), daemon=True
    )
    process.start()
    theirs.close()
    ours.recv()
    yield
    ours.send("stop")
    polls += ours.recv()
    process.join()


def claims(plant: Plant, count: int, draw: random.Random) -> Iterator[float]:
    """Each comes at a random moment in the replan and the redrawing that the last report set off."""
    for _ in range(count):
        time.sleep(draw.uniform(0, 0.6))
        while True:
            job = eventually(
                lambda: plant.erp.value("SELECT min(id) FROM jobs WHERE state = 'released'"), "a job"
            )
            began = time.perf_counter()
            if plant.http.post(f"/api/jobs/{job}/start").status_code != 409:
                break
        yield time.perf_counter() - began
        time.sleep(0.2)
        plant.http.post(f"/api/jobs/{job}/done", json={"sheets": 1}).raise_for_status()


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--boards", type=int, default=100)
    parser.add_argument("--idle", type=int, default=500, help="connections")
    parser.add_argument("--rounds", type=int, default=12, help="each of 25 quiet claims and 25 crowded ones")
    options = parser.parse_args()
    draw, quiet, busy, polls = random.Random(1), [], [], []
    with live.plant(options, "planning.improve_seconds = 0") as plant:
        live.load(plant.open("replan"), live.book("dated-200"))
        wanted = [{"name": f"board-{number}", "role": "operator"} for number in range(options.boards)]
        tokens = [plant.http.post("/api/tokens", json=token).json()["token"] for token in wanted]
        list(claims(plant, 2, draw))
        gc.disable()  # A collection in this process would be timed as part of a claim.
        for _ in range(options.rounds):
            quiet += claims(plant, 25, draw)
            with crowded(plant, tokens, options.idle, polls):
                busy += claims(plant, 25, draw)

    def spread(seconds: list[float]) -> str:
        return f"p95 {1000 * live.p95(seconds):.0f} ms, median {1000 * statistics.median(seconds):.0f} ms"

    ratio = live.p95(busy) / live.p95(quiet)
    print(f"A claim, quiet: {spread(quiet)}, of {len(quiet)}")
    what = f"With {options.boards} boards and {options.idle} idle connections"
    return all(
        [
            live.verdict(what, f"{spread(busy)}; {ratio:.2f} times", "<= 1.5 times", ratio <= 1.5),
            live.verdict(
                "A board's poll",
                f"slowest {max(polls):.1f} s, of {len(polls)}",
                "< 4 s",
                max(polls) < BROWSER_PATIENCE_SECONDS,
            ),
        ]
    )


if __name__ == "__main__":
    raise SystemExit(not main())
