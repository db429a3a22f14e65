"""Approach 1 of Belluzzo and Morabito (2005), as a baseline: area for value, no dues, no stack limit."""

import numpy as np

from sawplan.cutting.generator import CompactPattern
from sawplan.planning.errors import PlanningError
from sawplan.planning.model.backlog import Backlog, Ints
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.postprocessing import trim_surplus


def textbook(backlog: Backlog) -> list[DraftRun]:
    if backlog.limits_stacks:
        raise PlanningError(
            f"The textbook method ignores open stacks, and saw {backlog.saw.name} unloads to pallets. "
            f'Set unloading = "automatic" under [saws.{backlog.saw.name}], or use the greedy method.'
        )
    backlog.generator.price(backlog.area_cost)
    needed, draft = backlog.needed.copy(), []
    for material in range(len(backlog.materials)):
        while lines := np.flatnonzero((backlog.material == material) & (needed > 0)).tolist():
            layout = _within_stations(backlog, material, lines, needed)
            sheets = min(-(-int(needed[line]) // count) for line, count in layout.counts.items())
            draft.append(backlog.draft_run(backlog.generator.pattern(layout), sheets))
            for line, count in layout.counts.items():
                needed[line] -= count * sheets
    return trim_surplus(backlog, draft)


def _within_stations(backlog: Backlog, material: int, lines: list[int], needed: Ints) -> CompactPattern:
    """The best pattern, after barring the line with least left for as long as it holds too many."""
    while True:
        layout = backlog.best_layout(material, lines)
        if len(layout.counts) <= backlog.stations:
            return layout
        lines.remove(min(layout.counts, key=lambda line: (needed[line], line)))
