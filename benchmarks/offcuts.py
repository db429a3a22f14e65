"""What offcuts save, and what they cost in planning time: `python -m benchmarks.offcuts [month] [replan]`."""

import argparse
import random
import time
from dataclasses import replace
from datetime import datetime, timedelta

from benchmarks.live import verdict
from sawplan import load_settings, planning
from sawplan.cutting import Line, OffcutRules
from sawplan.planning import Snapshot
from sawplan.planning.live.simulation import simulate
from tests.support.books import START, from_file
from tests.support.cabinets import PRESET, cabinet_lines, cabinet_order, cabinet_shop, rack
from tests.support.paths import BOOKS

WORKING_DAYS = [day for day in range(30) if day % 7 < 5]
ORDER_HOURS = 0, 3, 6


def month_of_orders(seed: int) -> list[tuple[datetime, Line]]:
    """Three orders each working day, each due on the next day."""
    draw = random.Random(seed)
    times = [START + timedelta(days=day, hours=hour) for day in WORKING_DAYS for hour in ORDER_HOURS]
    return [
        (at, line)
        for number, at in enumerate(times, 1)
        for line in cabinet_order(f"K{number}", draw, at + timedelta(days=1))
    ]


def month(seed: int, work_limit: int) -> bool:
    arrivals, pace = month_of_orders(seed), replace(load_settings(PRESET).pace, work_limit=work_limit)
    scrapping, keeping = (
        simulate(cabinet_shop(offcuts=rules), arrivals, "best", pace, seed) for rules in (None, OffcutRules())
    )
    saved = 100 * (1 - keeping.new_board / scrapping.new_board)
    runs = keeping.cut.runs
    kept = sum(run.sheets * offcut.count for run in runs for offcut in run.pattern.offcuts)
    used = sum(run.sheets for run in runs if run.pattern.board.offcut)
    hours = (f"{one.cut.cutting_seconds / 3600:.1f} h" for one in (keeping, scrapping))
    measured = (
        f"{keeping.new_board:.0f} m² of new board against {scrapping.new_board:.0f}, {saved:.1f} % less; "
        f"{kept} offcuts kept and {used} used; sawing {' against '.join(hours)}"
    )
    on_time = keeping.cut.summary.late_lines <= scrapping.cut.summary.late_lines
    return verdict(f"A month of {len(arrivals)} lines, seed {seed}", measured, "> 8 %", saved > 8 and on_time)


def replan_seconds(snapshot: Snapshot) -> float:
    """The least processor time of five, to repair the plan for one more line and to make a new one."""
    current, times = planning.replan(replace(snapshot, lines=snapshot.lines[:-1])).runs, []
    for _ in range(5):
        began = time.process_time()
        planning.replan(snapshot, current)
        times.append(time.process_time() - began)
    return min(times)


def replans() -> list[bool]:
    mill = from_file(BOOKS / "dated-200.csv", board_length=(3_000, 55_800), board_width=(3_000, 21_700))
    books = {
        "200 cabinet lines": (cabinet_shop(cabinet_lines(200, seed=1)), 0.8),
        "dated-200": (replace(mill, offcuts=OffcutRules()), 1.4),
    }
    met = []
    for name, (snapshot, limit) in books.items():
        full, empty = map(replan_seconds, (snapshot.with_offcuts_in_stock(rack(snapshot, 500, 1)), snapshot))
        measured = f"{full:.3f} s against {empty:.3f} s, ratio {full / empty:.2f}"
        met.append(
            verdict(f"Replan with 500 offcuts, {name}", measured, f"<= {limit}", full <= limit * empty)
        )
    return met


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="month, replan; without any, both")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--work-limit", type=int, default=10, help="for each round of the search")
    options = parser.parse_args()
    if unknown := set(options.parts) - {"month", "replan"}:
        parser.error(f"there is no part {min(unknown)!r}")
    planning.compile_kernels()
    met = replans() if "replan" in options.parts or not options.parts else []
    if "month" in options.parts or not options.parts:
        met += [month(seed, options.work_limit) for seed in range(options.seeds)]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
