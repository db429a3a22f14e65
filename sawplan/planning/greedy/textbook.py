"""Approach 1 of Belluzzo and Morabito (2005), as a baseline: area for value, no dues, no stack limit."""

import numpy as np

from sawplan.cutting.generator import CompactPattern
from sawplan.planning.errors import PlanningError
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints
from sawplan.planning.model.postprocessing import trim_surplus, within_stock
from sawplan.planning.model.stock import Stock


def textbook(backlog: Backlog) -> list[DraftRun]:
    if backlog.limits_stacks:
        raise PlanningError(
            f"The textbook method ignores open stacks, and saw {backlog.saw.name} unloads to pallets. "
            f'Set unloading = "automatic" under [saws.{backlog.saw.name}], or use the greedy method.'
        )
    backlog.generator.price(backlog.area_cost)
    needed, draft = backlog.needed.copy(), []
    stock = Stock(backlog, needed)
    for material in range(len(backlog.materials)):
        while True:
            needed[stock.stranded()] = 0
            if not (lines := np.flatnonzero((backlog.material == material) & (needed > 0)).tolist()):
                break
            found, in_stock = _best_in_stock(backlog, stock, lines, needed)
            sheets = min(in_stock, *(-(-int(needed[line]) // count) for line, count in found.counts.items()))
            draft.append(backlog.draft_run(backlog.generator.pattern(found), sheets))
            stock.take(found.board, sheets)
            for line, count in found.counts.items():
                needed[line] = max(0, needed[line] - count * sheets)
    return within_stock(backlog, trim_surplus(backlog, draft))


def _best_in_stock(
    backlog: Backlog, stock: Stock, lines: list[int], needed: Ints
) -> tuple[CompactPattern, int]:
    """The next pattern, and the most sheets that it may take. A reserved board goes first."""
    offers = stock.new_boards(backlog.material[lines[0]], needed)
    if kept := next((offer for offer in offers if offer.kept_for), None):
        offers, lines = [kept], list(kept.kept_for)
    sheets = {offer.board: offer.sheets for offer in offers}
    found = _within_stations(backlog, list(sheets), lines, needed)
    if not found and (board := stock.board_for(lines[0])) is not None:
        sheets, found = {board: int(stock.left[board])}, _within_stations(backlog, [board], lines, needed)
    assert found, "the generator finds a pattern for any line that fits"
    return found, sheets[found.board]


def _within_stations(
    backlog: Backlog, boards: list[int], lines: list[int], needed: Ints
) -> CompactPattern | None:
    """The best pattern, after barring the line with least left for as long as it holds too many."""
    while (found := backlog.best_pattern(lines, boards)) and len(found.counts) > backlog.stations:
        lines.remove(min(found.counts, key=lambda line: (needed[line], line)))
    return found
