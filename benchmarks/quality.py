"""How good the plans are, as the median of five seeds: `python -m benchmarks.quality [NAME...]`.

Two seeds run at a time, unless the book is so large that one takes both cores. Every plan must pass the
outside checker, where `../shared` has it. Two more names are comparisons: `behind` with the greedy on a late
start, and `prices` with a plan that ignores them.
"""

import argparse
import csv
import math
import resource
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path

from scipy.stats import spearmanr

from benchmarks.checking import checked_figures, say_what_is_skipped
from benchmarks.live import verdict
from benchmarks.published import BEST_THREE_STAGE, PUBLIC, three_stage_settings
from sawplan import planning
from sawplan.cutting import Costs
from tests.support.books import from_file
from tests.support.paths import BOOKS


@dataclass(frozen=True)
class Case:
    name: str
    book: Path
    seconds: float
    figure: str
    at_most: float
    settings: str = ""
    cores: int = 1


def cases() -> list[Case]:
    def own(name: str, *rest) -> Case:
        return Case(name, BOOKS / f"{name.removesuffix('-automatic')}.csv", *rest)

    def public(row: dict[str, str]) -> Case:
        at_most = float(row["value"]) * (1 if row["status"] == "optimum" else 1.0006)
        book = PUBLIC / f"{row['book']}.csv"
        return Case(row["book"], book, 3, row["figure"], at_most, book.with_suffix(".toml").read_text())

    def three_stage(name: str) -> Case:
        book = PUBLIC / f"{name}.csv"
        return Case(
            f"{name}-three-stage", book, 10, "sheets", BEST_THREE_STAGE[name], three_stage_settings(name)
        )

    def in_stock() -> Iterator[Case]:
        book = PUBLIC / "MA1.csv"
        yield Case("MA1", book, 10, "cost", 1.0001 * 225_997_212, book.with_suffix(".toml").read_text())
        yield Case("MA1-three-stage", book, 10, "cost", 1.0001 * 223_414_161, three_stage_settings("MA1"))

    known = (PUBLIC / "known.csv").read_text().splitlines() if PUBLIC.is_dir() else []
    return [
        own("case-study", 10, "sheets", 5223),
        own("case-study-automatic", 1, "sheets", 5223, '[saws.holzma]\nunloading = "automatic"'),
        own("plant-24", 20, "sheets", 9364),
        own("plant-60", 30, "sheets", 23_320),
        own("dated-60", 30, "sheets", 19_890),
        own("dated-200", 45, "cost", 650_500),
        own("dated-2000", 120, "cost", 6_977_000, "", 2),
        *map(public, csv.DictReader(known)),
        *map(three_stage, BEST_THREE_STAGE if known else ()),
        *(in_stock() if known else ()),
    ]


def run(case: Case, method: planning.Method, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder, "plant.toml")).write_text(case.settings)
        planning.compile_kernels()
        began = time.perf_counter()
        plan = planning.solve(from_file(case.book, config), method, time_limit=case.seconds, seed=seed)
        took = time.perf_counter() - began
        figures = checked_figures(plan, case.book, Path(folder), config)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return figures | {
        "seconds": took,
        "megabytes": megabytes,
        "gap": math.nan if plan.cost_bound is None else plan.gap_percent,
    }


def report(case: Case, greedy: dict[str, float], runs: list[dict[str, float]]) -> bool:
    def median(figure: str) -> float:
        return statistics.median(run[figure] for run in runs)

    at_most = case.at_most
    values, late = sorted(run[case.figure] for run in runs), max(run["late_lines"] for run in runs)
    megabytes, seconds = (max(run[figure] for run in runs) for figure in ("megabytes", "seconds"))
    measured = (
        f"{case.figure} {median(case.figure):,.0f} ({values[0]:,.0f} to {values[-1]:,.0f}), "
        f"greedy {greedy[case.figure]:,.0f} with {greedy['late_lines']} late, gap {median('gap'):.2f} %, "
        f"{median('runs'):.0f} runs, at worst {late} late, {seconds:.2f} s, {megabytes:.0f} MB"
    )
    met = median(case.figure) <= at_most and not late and megabytes < 370
    return verdict(f"{case.name}, {case.seconds} s", measured, f"<= {at_most:,.0f}", met)


def behind() -> Iterator[bool]:
    limits = {"dated-60": {2: 0.74, 6: 0.96, 24: 0.995}, "dated-200": {2: 0.81, 6: 0.66, 24: 0.95}}
    for name in limits:
        snapshot = from_file(BOOKS / f"{name}.csv")
        for hours, limit in limits[name].items():
            late = replace(snapshot, start=snapshot.start + timedelta(hours=hours))
            best, greedy = (planning.solve(late, it, work_limit=300).summary for it in ("best", "greedy"))
            ratio = best.total_cost / greedy.total_cost
            measured = (
                f"{ratio:.3f} of the greedy's total cost, {best.late_lines} late against {greedy.late_lines}"
            )
            yield verdict(f"{name}, {hours} hours behind", measured, f"<= {limit}", ratio <= limit)
        undated = replace(snapshot, lines=tuple(replace(line, due=None) for line in snapshot.lines))
        overdue = replace(snapshot, start=snapshot.start + timedelta(weeks=1))
        plan, free = (planning.solve(one, work_limit=1000) for one in (overdue, undated))
        ratio = plan.summary.cost / free.summary.cost
        order = spearmanr([line.due for line in plan.lines], [it.finish for it in plan.outcomes]).statistic
        measured = f"{ratio:.3f} of the board that it takes with no dues, rank correlation {order:.2f}"
        yield verdict(f"{name}, a week behind", measured, "<= 1.01, >= 0.5", ratio <= 1.01 and order >= 0.5)


def prices() -> Iterator[bool]:
    for unloading in "pallets", "automatic":
        snapshot = from_file(BOOKS / "plant-24.csv", unloading=unloading)
        plain = planning.solve(snapshot, work_limit=200)
        for name, costs in ("saw_hour = 3000", Costs(saw_hour=3000)), ("run = 200", Costs(run=200)):
            plan = planning.solve(replace(snapshot, costs=costs), work_limit=200)
            ignored = costs.total(plain.summary.cost, 0, 0, plain.cutting_seconds, len(plain.runs))
            ratio = plan.summary.total_cost / ignored
            figures = (
                f"{it.summary.sheets} sheets, {it.cutting_seconds / 3600:.2f} h, {len(it.runs)} runs"
                for it in (plan, plain)
            )
            measured = f"{ratio:.3f} of the total cost; {' against '.join(figures)}"
            yield verdict(f"plant-24, {unloading}, {name}", measured, "< 1", ratio < 1)


COMPARISONS = {"behind": behind, "prices": prices}


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    say_what_is_skipped("the published instances")
    if unknown := set(options.names) - {case.name for case in cases()} - COMPARISONS.keys():
        parser.error(f"there is no book {min(unknown)!r}")
    planning.compile_kernels()
    met = []
    for case in cases():
        if case.name in options.names or not options.names:
            with ProcessPoolExecutor(2 // case.cores, get_context("spawn")) as pool:
                greedy = pool.submit(run, case, "greedy", 0)
                runs = [pool.submit(run, case, "best", seed) for seed in range(options.seeds)]
                met.append(report(case, greedy.result(), [one.result() for one in runs]))
    for name, compare in COMPARISONS.items():
        if name in options.names or not options.names:
            met += compare()
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
