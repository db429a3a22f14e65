"""How steady the live plan is, and what that costs: `python -m benchmarks.steadiness [PART ...]`."""

import random
from argparse import Namespace
from dataclasses import replace

from benchmarks import live
from sawplan import load_orders, load_settings, planning
from sawplan.planning.live import policy, simulation
from sawplan.planning.live.current_plan import CurrentPlan
from tests.support.books import from_file
from tests.support.paths import BOOKS
from tests.support.servers import eventually

SETBACK_PERCENT = {"case-study": 0.1, "plant-24": 0.25, "dated-60": 0.9, "dated-200": 1.4}
STREAM_WORK = 50
STREAM_COST = 655_500


def stream(options: Namespace) -> bool:
    """Under a work limit, so the figures do not depend on the machine's load."""
    settings, book = load_settings(), BOOKS / "stream-200.csv"
    arrivals = [(row.arrives, row.line) for row in load_orders(book, settings).rows]
    pace = replace(settings.pace, improve_seconds=2, work_limit=STREAM_WORK)
    result = simulation.simulate(from_file(book), arrivals, "best", pace)
    summary = result.cut.summary
    met = [
        live.at_most("stream-200, cut another way", result.recut_percent, 11.5, "%"),
        live.at_most("stream-200, a line's finish moves", result.moved_minutes, 28, "min"),
        live.verdict(
            "stream-200, cost", f"{summary.cost:,.0f}", f"{STREAM_COST:,}", summary.cost <= STREAM_COST
        ),
        live.at_most("stream-200, late", summary.late_lines, 0, "lines"),
    ]
    return all(met)


def mill(options: Namespace) -> bool:
    settings, snapshot = load_settings(), from_file(BOOKS / "case-study.csv")
    arrivals = [(snapshot.start, line) for line in load_orders(BOOKS / "case-study.csv", settings).lines]
    pace = replace(settings.pace, improve_seconds=2)
    planning.compile_kernels()
    runs = (simulation.simulate(snapshot, arrivals, "best", pace, 1000 * n) for n in range(options.seeds))
    sheets = [run.cut.summary.sheets for run in runs]
    return live.verdict("The mill's book, simulated", f"{sheets} sheets", "<= 5228", max(sheets) <= 5228)


def small_list(options: Namespace) -> bool:
    """Twelve lines go to an idle saw, which then cuts them 50 times as fast as a real one."""
    met = []
    for seed in range(options.seeds):
        draw = random.Random(seed)
        sizes = [(draw.randint(500, 2200), draw.randint(300, 1000), draw.randint(40, 200)) for _ in range(12)]
        with live.plant(options) as plant:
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
    """Each strikes a line whose pallet stands at the saw, a quarter of an hour into a searched plan.

    The first plan is compared with a longer search from the repair, which pays nothing for its changes.
    """
    met, pace = [], replace(load_settings().pace, work_limit=300)
    for name, limit in SETBACK_PERCENT.items():
        book = from_file(BOOKS / f"{name}.csv")
        plan = planning.solve(book, work_limit=1000)
        front = planning.release(replace(book, duals=plan.duals), plan.runs, pace.release_seconds)
        for kind, snapshot in _setbacks(front.snapshot).items():
            best = planning.improve(snapshot, front.rest, time_limit=0, work_limit=1000).score.total_cost
            first, repaired = (
                100
                * (
                    policy.replan(snapshot, CurrentPlan(front.rest), pace, why).plan.score.total_cost / best
                    - 1
                )
                for why in ("setback", "other")
            )
            more = f"{repaired:.2f} % with no search"
            met.append(
                live.at_most(f"{name}, first plan after {kind}", round(first, 2), limit, "% above", more)
            )
    return all(met)


def _setbacks(snapshot: planning.Snapshot) -> dict[str, planning.Snapshot]:
    struck = max((line for line in snapshot.lines if line.name in snapshot.stacks), key=lambda ln: ln.needed)
    others = tuple(line for line in snapshot.lines if line is not struck)
    freed = {name: at for name, at in snapshot.stacks.items() if name != struck.name}
    struck_by = {
        "a hold": replace(snapshot, lines=others),
        "a cancellation": replace(snapshot, lines=others, stacks=freed),
        "damage": replace(snapshot, lines=(*others, replace(struck, made=struck.made // 2))),
    }
    return {kind: after.on(after.floor) for kind, after in struck_by.items()}


PARTS = {part.__name__: part for part in (stream, mill, small_list, setbacks)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    return live.run_parts(parser, PARTS)


if __name__ == "__main__":
    raise SystemExit(not main())
