"""How steady the live plan is, and what that costs: `python -m benchmarks.steadiness [PART ...]`."""

import random
import statistics
from argparse import Namespace
from dataclasses import replace

from benchmarks import live, release
from sawplan import load_orders, load_settings, planning
from sawplan.planning.live import simulation
from tests.support.books import from_file
from tests.support.paths import BOOKS
from tests.support.plant import Plant
from tests.support.servers import eventually


def simulated(book: str, seconds: float, seed: int) -> dict[str, float]:
    """It goes through the command line, which the last release has too."""
    import json
    import subprocess
    import sys

    options = ["--method", "best", "--json", "--time-limit", str(seconds), "--seed", str(seed)]
    command = [sys.executable, "-m", "sawplan_daemon", "simulate", book, *options]
    return json.loads(subprocess.check_output(command))["best"] | {"cut": None}


def stream(options: Namespace) -> bool:
    book = str(BOOKS / "stream-200.csv")
    pairs = [release.beside(simulated, book, 2, 1000 * seed) for seed in range(options.seeds)]

    def medians(figure: str) -> list[float]:
        return [statistics.median(run[figure] for run in side) for side in zip(*pairs, strict=True)]

    (recut, recut_then), (cost, cost_then) = medians("recut_percent"), medians("cost")
    moved, late = medians("moved_minutes"), max(now["late_lines"] for now, _ in pairs)
    change = f"{recut} % (last release {recut_then}); finishes move {moved[0]} min ({moved[1]})"
    price = f"{cost:,.0f}, {cost / cost_then:.4f} of the last release's; {late} late"
    return all(
        [
            live.verdict("stream-200, cut another way", change, "<= 12 %", recut <= 12),
            live.verdict("stream-200, cost", price, "<= 1.005", cost <= 1.005 * cost_then and not late),
        ]
    )


def mill(options: Namespace) -> bool:
    settings, snapshot = load_settings(), from_file(BOOKS / "case-study.csv")
    arrivals = [(snapshot.start, line) for line in load_orders(BOOKS / "case-study.csv", settings).lines]
    pace = replace(settings.pace, improve_seconds=2)
    planning.compile_kernels()
    runs = (simulation.simulate(snapshot, arrivals, "best", pace, 1000 * n) for n in range(options.seeds))
    sheets = [run.cut.summary.sheets for run in runs]
    return live.verdict("The mill's book, simulated", f"{sheets} sheets", "<= 5235", max(sheets) <= 5235)


def small_list(options: Namespace) -> bool:
    """Twelve lines go to an idle saw, which then cuts them 50 times as fast as a real one."""
    met = []
    for seed in range(options.seeds):
        draw = random.Random(seed)
        sizes = [(draw.randint(500, 2200), draw.randint(300, 1000), draw.randint(40, 200)) for _ in range(12)]
        with live.plant(options.database) as plant:
            rows = "".join(f"S,{n},HB-3.2,{a},{b},{count}\n" for n, (a, b, count) in enumerate(sizes))
            (book := plant.folder / "list.csv").write_text(
                f"order,line,material,length,width,quantity\n{rows}"
            )
            solved = planning.solve(from_file(book)).summary.sheets
            plant.open("replan", "improve").start("saw", "saw", "--simulate", "--speed", "50")
            plant.erp.insert([("S", str(n), "HB-3.2", *size) for n, size in enumerate(sizes)])
            eventually(lambda: set(plant.erp.statuses().values()) == {"completed"}, "the list to be cut", 300)
            cut = plant.erp.value("SELECT sum(sheets_cut) FROM jobs")
        measured = f"{cut} sheets live, {solved} from solve"
        met.append(live.verdict(f"A small list, seed {seed}", measured, "<= +1 %", cut <= 1.01 * solved))
    return all(met)


def setbacks(options: Namespace) -> bool:
    """Each strikes a line whose pallet stands at the saw, once the search has settled."""
    met = []
    for name in ("case-study", "dated-200"):
        with live.plant(options.database) as plant:
            live.load(plant.open("replan", "improve"), live.book(name))
            for setback in (_damage, _hold, _cancel):
                job = _cut_next(plant)
                last = _settled_plan(plant)
                setback(plant, job)
                _settled_plan(plant)
                # What is released comes off a plan, so the jobs that stood in front of it are added back.
                first, *later = (cost for (cost,) in plant.erp.run(_COST_WITH_JOBS, last))
                above = 100 * (first / (later or [first])[-1] - 1)
                what = f"{name}, first plan after{setback.__name__.replace('_', ' ')}"
                met.append(live.verdict(what, f"{above:+.2f} % beside the settled one", "<= 1 %", above <= 1))
    return all(met)


_COST_WITH_JOBS = """
SELECT sheets + (SELECT coalesce(sum(sheets), 0) FROM jobs WHERE state = 'released' AND plan_id < plans.id)
FROM plans WHERE id > ? ORDER BY id
"""


def _damage(plant: Plant, job: dict) -> None:
    plant.http.post(
        f"/api/jobs/{job['job']}/done", json={"damaged": {min(job["stations"]): 5}}
    ).raise_for_status()


def _hold(plant: Plant, _: dict) -> None:
    plant.erp.run(f"UPDATE order_lines SET status = 'held' WHERE name = ({_AT_A_STATION})")


def _cancel(plant: Plant, _: dict) -> None:
    plant.erp.run(f"UPDATE order_lines SET status = 'cancelled' WHERE name = ({_AT_A_STATION})")


_AT_A_STATION = (
    "SELECT name FROM lines WHERE status = 'open' ORDER BY station IS NULL, cut - quantity LIMIT 1"
)


def _cut_next(plant: Plant) -> dict:
    _settled_plan(plant)
    number = eventually(lambda: plant.erp.value("SELECT min(id) FROM jobs WHERE state = 'released'"), "a job")
    job = plant.http.post(f"/api/jobs/{number}/start").raise_for_status().json()
    plant.http.post(f"/api/jobs/{number}/done").raise_for_status()
    return job


def _settled_plan(plant: Plant) -> int:
    busy = "SELECT 1 FROM tasks WHERE wanted OR worker IS NOT NULL"
    eventually(lambda: plant.settled() and not plant.erp.run(busy), "the search to end", 300)
    return plant.erp.value("SELECT max(id) FROM plans")


PARTS = {part.__name__: part for part in (stream, mill, small_list, setbacks)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    return live.run_parts(parser, PARTS)


if __name__ == "__main__":
    raise SystemExit(not main())
