"""How steady the live plan is, and what that costs: `python -m benchmarks.steadiness [PART ...]`."""

import random
import statistics
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

from benchmarks import live, release
from sawplan import Plan, load_orders, load_settings, planning
from sawplan.planning.live import policy, simulation
from sawplan.planning.live.current_plan import CurrentPlan
from sawplan.planning.live.parameters import Pace
from tests.support import releases
from tests.support.books import from_file
from tests.support.paths import BOOKS, ROOT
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
    """The two versions run side by side, a core each."""
    book, sources = str(BOOKS / "stream-200.csv"), (ROOT, releases.checkout())
    with ThreadPoolExecutor(2) as pool:
        pairs = [
            list(pool.map(lambda source, n=n: release.run_in(source, simulated, book, 2, 1000 * n), sources))
            for n in range(options.seeds)
        ]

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
            rows = "".join(f"S,{n},HB-3.2,{a},{b},{parts}\n" for n, (a, b, parts) in enumerate(sizes))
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


def setbacks(_: Namespace) -> bool:
    """Each strikes a line whose pallet stands at the saw, a quarter of an hour into a settled plan."""
    met, pace = [], replace(load_settings().pace, work_limit=1000)
    for name in ("case-study", "plant-24", "dated-60", "dated-200"):
        book = from_file(BOOKS / f"{name}.csv")
        plan = _settled(book, planning.solve(book, "greedy"), pace)
        front = planning.release(replace(book, duals=plan.duals), plan.runs, pace.release_seconds)
        for kind, snapshot in _setbacks(front.snapshot).items():
            # The search before a first plan is shorter than a round: 3 s on the smallest book.
            brief = replace(pace, work_limit=300)
            first = policy.replan(snapshot, CurrentPlan(front.rest), brief, "setback").plan
            above = 100 * (first.score.total_cost / _settled(snapshot, first, pace).score.total_cost - 1)
            measured = f"{above:.2f} % above the settled one"
            met.append(live.verdict(f"{name}, first plan after {kind}", measured, "<= 1 %", above <= 1))
    return all(met)


def _setbacks(snapshot: planning.Snapshot) -> dict[str, planning.Snapshot]:
    struck = max((line for line in snapshot.lines if line.name in snapshot.stacks), key=lambda ln: ln.needed)
    others = tuple(line for line in snapshot.lines if line is not struck)
    freed = {name: at for name, at in snapshot.stacks.items() if name != struck.name}
    return {
        "a hold": replace(snapshot, lines=others),
        "a cancellation": replace(snapshot, lines=others, stacks=freed),
        "damage": replace(snapshot, lines=(*others, replace(struck, made=struck.made // 2))),
    }


def _settled(snapshot: planning.Snapshot, plan: Plan, pace: Pace) -> Plan:
    for seed in count():
        last = policy.improve(snapshot, CurrentPlan(plan.runs), pace, seed)
        plan = last.better or plan
        if not last.worth_another:
            break
    return replace(plan, prices=last.duals)


PARTS = {part.__name__: part for part in (stream, mill, small_list, setbacks)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    return live.run_parts(parser, PARTS)


if __name__ == "__main__":
    raise SystemExit(not main())
