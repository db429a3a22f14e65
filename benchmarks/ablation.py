"""What each of the planner's passes gains on generated books: `python -m benchmarks.ablation [WORD...]`.

Each book is planned with the pass and without it, with one seed and work limit, so load does not change the
result. It prints a Markdown table of the passes whose names have one of the words, or of them all.
"""

import argparse
import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from typing import Any
from unittest.mock import patch

from benchmarks.generated import generated
from sawplan import Plan, planning
from sawplan.planning.parameters import DEFAULT_PARAMS, SolveParams

FIGURES: dict[str, Callable[[Plan], float]] = {
    "total cost": lambda plan: plan.summary.total_cost,
    "short lines": lambda plan: len(plan.short),
    "gap": lambda plan: plan.summary.cost - plan.cost_bound,
    "runs": lambda plan: plan.summary.runs,
    "cuts": lambda plan: sum(run.pattern.cuts for run in plan.runs),
}


@dataclass(frozen=True)
class Trial:
    method: str
    kind: str
    books: int
    work_limit: int | None = None


@dataclass(frozen=True)
class Pass:
    name: str
    target: str
    """A field of `SolveParams`, or after "sawplan." a name in the source."""
    off: object
    """The value of the target that turns the pass off."""
    figure: str = "total cost"


def skipped(*_: object) -> None:
    pass


def first_pass(backlog: Any, method: Any, _: object) -> Any:
    return method(backlog)


ANNEALER, PLANNING = "sequencing.annealer", "sawplan.planning"
PASSES = {
    Trial("greedy", "mill", 100): [
        Pass("Premium for large parts", "greedy.size_premium", 0),
        Pass("Premium for parts that waste much alone", "greedy.waste_premium", 0),
    ],
    Trial("greedy", "long dated", 40): [
        Pass("Open stacks take on urgency", "greedy.open_stack_share", 0),
        Pass("Penalty for idle stacks", "greedy.idle_stack_penalty", 0),
    ],
    Trial("greedy", "dated", 200): [
        Pass("Runs end early", f"{PLANNING}.greedy.due_date.Greedy._until_review", lambda _, run: run),
        Pass("A second pass when late", "greedy.retry_lines", 0),
    ],
    Trial("greedy", "late prices", 100): [Pass("More passes at the plant's prices", "greedy.retry_lines", 0)],
    Trial("greedy", "saw price", 100): [
        Pass("Patterns chosen with their time", "greedy.price_share", 0),
        Pass("A second pass that ignores it", "greedy.retry_lines", 0),
    ],
    Trial("greedy", "run price", 60): [Pass("Lines that end together", "greedy.run_lengths_tried", 0)],
    Trial("greedy", "batches", 80): [
        Pass("Plentiful lines tried alone", "sawplan.cutting.generator._PLENTIFUL_SHARE", math.inf),
        Pass("Search for fewer cuts", "finishing.arrangement.max_parts", 0, "cuts"),
    ],
    Trial("greedy", "short", 40): [
        Pass("Rationing", f"{PLANNING}.solver.rationed", first_pass, "short lines")
    ],
    Trial("greedy", "cabinets with a rack", 100): [
        Pass("Single offcuts at each step", "greedy.cut_list_sheets", 0),
        Pass("A second pass without them", "greedy.offcut_retry_lines", 0),
        Pass("Parts move off offcuts", "finishing.reuse.hosts", 0, "runs"),
        Pass("Parts moved together", "finishing.arrangement.bisections", 0),
        Pass("The emptiest sheets trade parts", "finishing.last_sheets", 0),
    ],
    Trial("greedy", "batches with a rack", 30): [
        Pass("Offcuts replace sheets", "finishing.reuse.max_runs", 0)
    ],
    Trial("repair", "dated", 60): [
        Pass("Insertion by due time", "repair.max_insertions", 1),
        Pass("Late lines tried earlier", "repair.max_moved_lines", 0),
        Pass("Annealing around new lines", "sequencing.local_windows", 0),
    ],
    Trial("best", "mill", 20, 40): [Pass("Short runs removed", "best.max_moved_sheets", 0, "runs")],
    Trial("best", "long dated", 6, 200): [Pass("Sampled pricing", "bound.exact_pricing_interval", 1, "gap")],
    Trial("best", "dated", 80, 40): [
        Pass("A greedy pass at the duals", "best.greedy_work", math.inf),
        Pass("Lateness charged by the second", f"{ANNEALER}.kernel.lateness_slope", 0),
        Pass("A price on tight saw time", f"{ANNEALER}.tight_time_weight", 0),
        Pass("Cheap cures of lateness first", f"{ANNEALER}.first_cure_cost", math.inf),
        Pass("A late rounding tried again", f"{ANNEALER}.margin_tries", 1),
    ],
    Trial("best", "behind", 60, 40): [Pass("Delay priced in patterns", f"{ANNEALER}.max_delay_weight", 0)],
    Trial("best", "mill, no stacks", 8, 20): [
        Pass("Pricing by branching", "column_generation.thorough_branches", 0)
    ],
    Trial("best", "large parts", 16, 60): [
        Pass("Branch and bound", f"{PLANNING}.colgen.search.branch_and_bound", skipped)
    ],
    Trial("best", "run price, no stacks", 16, 15): [
        Pass("Rounding up", f"{PLANNING}.colgen.search.round_up", skipped)
    ],
    Trial("best", "dated, no stacks", 24, 15): [
        Pass("A few late lines rescued first", f"{PLANNING}.best.rescue_late_lines", skipped)
    ],
    Trial("best", "behind, no stacks", 24, 15): [
        Pass("Many late lines rescued first", f"{PLANNING}.best.rescue_late_lines", skipped),
        Pass("Annealing orders the lines", f"{PLANNING}.best._search_with_fewer_stacks", skipped),
    ],
    Trial("best", "cabinets", 24, 20): [Pass("Value correction", f"{PLANNING}.best.correct_values", skipped)],
    Trial("best", "mill with a rack", 10, 40): [
        Pass(
            "Single offcuts left to finishing",
            f"{PLANNING}.best.without_small_lots",
            lambda *it: it[:2],
            "runs",
        )
    ],
}


@cache
def plan_before(kind: str, seed: int) -> Plan:
    """A plan to repair: from before two lines came, or on odd seeds before one was due two days sooner."""
    book = generated(kind, seed)
    first, *rest = book.lines
    lines = [replace(first, due=first.due + timedelta(days=2)), *rest] if seed % 2 else rest[1:]
    return planning.solve(replace(book, lines=tuple(lines)), work_limit=12, seed=seed)


def plans(trial: Trial, params: SolveParams = DEFAULT_PARAMS) -> list[Plan]:
    def plan(seed: int) -> Plan:
        book = generated(trial.kind, seed)
        if trial.method == "repair":
            return planning.repair(book, plan_before(trial.kind, seed).runs, params)
        return planning.solve(book, trial.method, work_limit=trial.work_limit, seed=seed, params=params)

    return [plan(seed) for seed in range(trial.books)]


def plans_without(one: Pass, trial: Trial) -> list[Plan]:
    if not one.target.startswith("sawplan."):
        return plans(trial, changed(DEFAULT_PARAMS, one.target, one.off))
    with patch(one.target, one.off):
        return plans(trial)


def changed(params: Any, path: str, value: object) -> Any:
    name, _, rest = path.partition(".")
    return replace(params, **{name: changed(getattr(params, name), rest, value) if rest else value})


def rise(before: list[float], after: list[float]) -> str:
    """The mean difference of the pairs and its standard error, in percent of the mean before."""
    rises = [100 * (new - old) / statistics.fmean(before) for old, new in zip(before, after, strict=True)]
    return f"{statistics.fmean(rises):.2f} ± {statistics.stdev(rises) / math.sqrt(len(rises)):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""])
    parser.add_argument("--times", type=int, default=1, help="this many times the books, for a smaller error")
    options = parser.parse_args()
    print("| Pass | Method | Books | Figure | Rise without it, % |\n|---|---|---|---|---|")
    for usual, passes in PASSES.items():
        trial = replace(usual, books=options.times * usual.books)
        chosen = [one for one in passes if any(word.lower() in one.name.lower() for word in options.words)]
        with_all = plans(trial) if chosen else []
        for one in chosen:
            figures = (list(map(FIGURES[one.figure], some)) for some in (with_all, plans_without(one, trial)))
            method = f"`{trial.method}`" + (f", work {trial.work_limit}" if trial.work_limit else "")
            cells = one.name, method, f"{trial.books} {trial.kind}", one.figure, rise(*figures)
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
