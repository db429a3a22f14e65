"""Three ways from the master's fractions to whole sheets. Each gives the whole draft, window included."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from sawplan.planning.colgen.generation import ColumnGeneration
from sawplan.planning.model.backlog import DraftRun, Ints


def round_up(program: ColumnGeneration) -> list[DraftRun]:
    """Round the solved program up, which gives the fewest runs."""
    return _draft(program, np.ceil(program.sheets - 1e-6).astype(np.int64))


def dive(
    program: ColumnGeneration, cutoff: float, should_continue: Callable[[], bool]
) -> list[DraftRun] | None:
    """Fix some sheets, generate columns for the rest, and so on, while a cost below `cutoff` is in reach."""
    params, targets, n = program.params, program.targets.copy(), len(program.window.lines)
    fixed: Counter[int] = Counter()
    kept_back, fixed_cost = program.rng.choice(params.dive_sheets_kept_back), 0.0
    while targets[:n].any():
        if not should_continue() or not program.solve_residual(targets, should_continue):
            return None
        sheets = program.sheets
        share = params.converged_cutoff if program.converged else params.unconverged_cutoff
        if fixed_cost + program.cost * share > cutoff or not sheets.any():
            return None
        steps = (np.floor(sheets + 1e-6).astype(np.int64) - (0 if fixed else kept_back)).clip(min=0)
        if not steps.any():
            steps[(sheets * (params.dive_noise + program.rng.random(len(sheets)))).argmax()] = 1
        for index in np.flatnonzero(steps).tolist():
            column = program.columns[index]
            if column.stock_row is not None and steps[index] > -targets[column.stock_row]:
                return None  # The master has had to borrow sheets.
            fixed[index] += int(steps[index])
            fixed_cost += steps[index] * column.cost
            for row, entry in column.entries.items():
                targets[row] -= steps[index] * entry
        targets[:n] = np.maximum(0, targets[:n])
    return _draft(program, np.array([fixed[column] for column in range(len(program.columns))]))


def branch_and_bound(program: ColumnGeneration, cutoff: float, seconds: float) -> list[DraftRun] | None:
    """Solve the restricted master in whole sheets, for a window that costs less than `cutoff`."""
    params = program.params
    reduced = program.reduced_costs()
    if reduced is None:
        return None
    noise = program.rng.uniform(params.mip_noise, 1, len(reduced))
    ranked = np.argsort(reduced * noise)[: params.mip_columns_per_line * len(program.window.lines)]
    # A column whose reduced cost exceeds the gap is in no better solution.
    useful = ranked[reduced[ranked] < cutoff - program.cost + 1e-7]
    sheets = program.solve_integer(np.union1d(useful, np.flatnonzero(program.sheets)), cutoff, seconds)
    return None if sheets is None else _draft(program, sheets)


def _draft(program: ColumnGeneration, sheets: Ints) -> list[DraftRun]:
    """Runs go by rank. Within one, each shares what it can with the last, to spare pallet changes."""
    backlog = program.window.backlog
    chosen = [
        backlog.draft_run(program.columns[i].sheet.pattern, int(sheets[i])) for i in np.flatnonzero(sheets)
    ]
    waiting = [(program.dues.rank[list(run.counts)].min(), run.pattern.material, run) for run in chosen]
    runs: list[DraftRun] = []
    while waiting:
        last = runs[-1].counts.keys() if runs else set()
        first = min(waiting, key=lambda w: (w[0], w[1], -len(w[2].counts.keys() & last), -w[2].sheets))
        waiting.remove(first)
        runs.append(first[2])
    return program.window.draft_with(runs)
