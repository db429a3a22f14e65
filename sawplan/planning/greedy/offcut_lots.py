"""Which offcuts the methods plan with. Finishing finds a use for the others.

A single offcut takes as long as a whole book. Between long runs, trying it only slows and misleads a search.
"""

from dataclasses import replace

import numpy as np

from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints


def least_lots(backlog: Backlog, needed: Ints, left: Ints, params: GreedyParams) -> list[int]:
    """For each material, how many equal offcuts there must be for them to be tried beside a new board."""
    lots = []
    for number, (material, new) in enumerate(zip(backlog.materials, backlog.new_boards_of, strict=True)):
        own = (backlog.material == number) & (needed > 0)
        wanted = backlog.area_cost[own] @ needed[own]
        is_cut_list = wanted < params.cut_list_sheets * own.sum() * backlog.full_value[new].max()
        is_scarce = wanted > params.scarce_fill * (left[new] @ backlog.full_value[new])
        lots.append(1 if is_cut_list or is_scarce else backlog.saw.book_sheets(material))
    return lots


def without_small_lots(
    backlog: Backlog, draft: list[DraftRun], params: GreedyParams
) -> tuple[Backlog, list[DraftRun]]:
    """What a search starts from: no smaller lot is in stock, and the runs on them are on new boards.

    A run that no new board can take keeps its offcuts.
    """
    if not backlog.has_offcuts:
        return backlog, draft
    small = np.zeros(len(backlog.stock), bool)
    for material, least in enumerate(least_lots(backlog, backlog.needed, backlog.stock, params)):
        boards = backlog.offcuts_of[material].tolist()
        small[boards] = backlog.stock[boards] < least
    left, runs = backlog.sheets_left(draft), []
    for run in draft:
        runs.append(_on_new_board(backlog, run, left) if small[backlog.board_of(run.pattern)] else run)
    return backlog.with_stock(np.where(small, backlog.sheets_used(runs), backlog.stock)), runs


def _on_new_board(backlog: Backlog, run: DraftRun, left: Ints) -> DraftRun:
    """The same cuts on a new board that is large enough, whose sheets are then taken from `left`."""
    offcut = run.pattern.board
    for number in backlog.new_boards_of[backlog.material[next(iter(run.counts))]]:
        board = backlog.generator.boards[number][1]
        if board.length >= offcut.length and board.width >= offcut.width and left[number] >= run.sheets:
            left[number] -= run.sheets
            return run._replace(pattern=replace(run.pattern, board=board, offcuts=()))
    return run
