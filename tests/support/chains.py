"""Windows loaded into the sequence search's records, and what must hold of them, worked out afresh."""

import random
from dataclasses import replace

import highspy
import numpy as np

from sawplan.cutting import Saw
from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.window import Window
from sawplan.planning.parameters import DEFAULT_PARAMS
from sawplan.planning.sequencing.annealer import Annealer
from sawplan.planning.sequencing.kernels.state import CLOSING, OPENING, SearchState
from tests.support.books import HARDBOARD, line, mill


def mill_backlog(seed, lines=12):
    """Lines of two materials, on a saw with one to four stations."""
    draw = random.Random(seed)
    sizes = [(draw.randint(600, 2300), draw.randint(300, 1100)) for _ in range(lines)]
    orders = [
        line(f"L{n}", *size, draw.choice([5, 300, 2000]), material=draw.choice(["HB-3.2", "HB-3.2", "OTHER"]))
        for n, size in enumerate(sizes)
    ]
    materials = {"HB-3.2": HARDBOARD, "OTHER": replace(HARDBOARD, code="OTHER")}
    return replace(mill(*orders, saw=Saw(stations=1 + seed % 4)), materials=materials)


def loaded(snapshot, margin=0):
    """The state and workspace of the greedy's draft, solved, less `margin` runs at each end."""
    backlog = Backlog(snapshot)
    draft, state = greedy(backlog, DEFAULT_PARAMS.greedy), SearchState.new()
    window = Window(backlog, draft, margin, len(draft) - margin)
    assert Annealer(window, state, np.random.default_rng(0), DEFAULT_PARAMS.sequencing.annealer).solved
    backlog.generator.workspace.work_left = 1 << 60
    return state, backlog.generator.workspace


def orders(state, chain):
    return [chain.order[side, : state.lines.n].tolist() for side in (OPENING, CLOSING)]


def open_sets(state, chain):
    """The lines that are open in each slot."""
    opening, closing = orders(state, chain)
    return [set(opening[: slot + state.lines.stations]) - set(closing[:slot]) for slot in range(len(closing))]


def column(state, index):
    """A column of the pool, as counts by line."""
    pool, n = state.pool, state.pool.n_entries[index]
    return dict(zip(pool.row[index, :n].tolist(), pool.count[index, :n].tolist(), strict=True))


def highs_optimum(columns, demand):
    """The least cost at which these (cost, counts) meet the demand."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    for parts in demand:
        highs.addRow(parts, highspy.kHighsInf, 0, [], [])
    for cost, counts in columns:
        highs.addCol(cost, 0, highspy.kHighsInf, len(counts), list(counts), list(counts.values()))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
