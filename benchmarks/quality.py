"""How good the plans are, as the median of five seeds: `python -m benchmarks.quality [NAME...]`.

Two seeds run at a time, unless the book is so large that one takes both cores. Every plan must pass the
outside checker, where `../shared` has it.
"""

import argparse
import csv
import math
import resource
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path

from benchmarks.checking import checked_figures, say_what_is_skipped
from benchmarks.live import verdict
from benchmarks.published import BEST_THREE_STAGE, PUBLIC, three_stage_settings
from sawplan import Plan, load_orders, load_settings, planning
from sawplan.planning.live import simulation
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
        at_most = float(row["value"]) * (1 if row["status"] == "optimum" else 1.001)
        book = PUBLIC / f"{row['book']}.csv"
        return Case(row["book"], book, 3, row["figure"], at_most, book.with_suffix(".toml").read_text())

    def three_stage(name: str) -> Case:
        book = PUBLIC / f"{name}.csv"
        return Case(
            f"{name}-three-stage", book, 10, "sheets", BEST_THREE_STAGE[name], three_stage_settings(name)
        )

    known = (PUBLIC / "known.csv").read_text().splitlines() if PUBLIC.is_dir() else []
    return [
        own("case-study", 10, "sheets", 5225),
        own("case-study-automatic", 1, "sheets", 5223, '[saws.holzma]\nunloading = "automatic"'),
        own("plant-24", 20, "sheets", 9365),
        own("plant-60", 30, "sheets", 23_410),
        own("dated-60", 30, "sheets", 20_200),
        own("dated-200", 45, "cost", 671_000),
        own("dated-2000", 120, "cost", 6_968_216, "", 2),
        own("stream-200", 2, "cost", 678_204),
        *map(public, csv.DictReader(known)),
        *map(three_stage, BEST_THREE_STAGE if known else ()),
    ]


def plan_for(case: Case, config: Path, method: planning.Method, seed: int) -> Plan:
    settings, snapshot = load_settings(config), from_file(case.book, config)
    arrivals = [(row.arrives, row.line) for row in load_orders(case.book, settings).rows if row.arrives]
    if not arrivals:
        return planning.solve(snapshot, method, time_limit=case.seconds, seed=seed)
    pace = replace(settings.pace, improve_seconds=case.seconds)
    return simulation.simulate(snapshot, arrivals, method, pace, 1000 * seed).cut


def run(case: Case, method: planning.Method, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder, "plant.toml")).write_text(case.settings)
        planning.compile_kernels()
        began = time.perf_counter()
        plan = plan_for(case, config, method, seed)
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
    met = median(case.figure) <= at_most and not late and megabytes < 1000
    return verdict(f"{case.name}, {case.seconds} s", measured, f"<= {at_most:,.0f}", met)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    say_what_is_skipped("the published instances")
    if unknown := set(options.names) - {case.name for case in cases()}:
        parser.error(f"there is no book {min(unknown)!r}")
    planning.compile_kernels()
    met = []
    for case in cases():
        if case.name in options.names or not options.names:
            with ProcessPoolExecutor(2 // case.cores, get_context("spawn")) as pool:
                greedy = pool.submit(run, case, "greedy", 0)
                runs = [pool.submit(run, case, "best", seed) for seed in range(options.seeds)]
                met.append(report(case, greedy.result(), [one.result() for one in runs]))
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
