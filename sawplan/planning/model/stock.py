"""The sheets that are left while a draft is being built, and which of them to try next."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sawplan.cutting.generator import UNLIMITED
from sawplan.planning.model.backlog import Backlog, Floats, Ints


class BoardOffer(NamedTuple):
    board: int
    sheets: int
    """The most that one run may take."""
    kept_for: Sequence[int] = ()
    """The lines that need all that is left of this board. Others may only fill the gaps beside them."""


class _Reserve(NamedTuple):
    """Some limited boards, and the lines that fit no other."""

    boards: frozenset[int]
    lines: Ints
    per_sheet: Ints
    sheet_area: Floats
    """With `per_sheet`, for each line, on whichever of these boards suits it least."""


class Stock:
    def __init__(self, backlog: Backlog, needed: Ints, left: Ints | None = None) -> None:
        self._backlog = backlog
        self.left = (backlog.stock if left is None else left).copy()
        self._area = [board.area for _, board in backlog.generator.boards]
        self._unlimited = [
            [BoardOffer(board, UNLIMITED) for board in own] if (backlog.stock[own] == UNLIMITED).all() else []
            for own in backlog.new_boards_of
        ]
        self._largest_first = [
            sorted(own, key=lambda board: (backlog.stock[board] < UNLIMITED, -self._area[board]))
            for own in backlog.boards_of
        ]
        self._fallback: dict[int, int | None] = {}
        self._reserves: list[list[_Reserve]] = [[] for _ in backlog.materials]
        for material in range(len(backlog.materials)) if backlog.has_stock_limit else ():
            lines = np.flatnonzero((backlog.material == material) & (needed > 0)).tolist()
            self._fallback |= {line: self._find_board(line) for line in lines}
            if not self._unlimited[material]:
                self._reserves[material] = list(self._find_reserves(material, lines))

    def board_for(self, line: int) -> int | None:
        """A board in stock that the line fits."""
        return self._fallback[line] if line in self._fallback else self._find_board(line)

    def stranded(self) -> list[int]:
        """The lines that fit no board that is left."""
        return [line for line, board in self._fallback.items() if board is None]

    def take(self, board: int, sheets: int) -> bool:
        """Take these sheets, and say whether they were the board's last."""
        if self._backlog.stock.item(board) == UNLIMITED:
            return False
        self.left[board] -= sheets
        if self.left[board] > 0:
            return False
        self._fallback |= {line: self._find_board(line) for line, at in self._fallback.items() if at == board}
        return True

    def new_boards(self, material: int, needed: Ints) -> list[BoardOffer]:
        if offers := self._unlimited[material]:
            return offers
        spare = [(reserve, self._spare_area(reserve, needed)) for reserve in self._reserves[material]]
        return [self._offer(board, spare, needed) for board in self._in_stock(material)]

    def best_offcut(self, lines: list[int], values: Floats, needed: Ints, least: int = 1) -> list[BoardOffer]:
        """The offcut, if any, that one of these lines, laid out in a grid, fills best for its cost.

        Only those count of which `least` are left.
        """
        backlog = self._backlog
        boards = backlog.offcuts_of[backlog.material[lines[0]]]
        if not (enough := self.left[boards] >= least).any():
            return []
        parts = np.minimum([backlog.offcut_counts(line) for line in lines], needed[lines, None])
        rates = (parts * values[lines, None]).max(axis=0) / backlog.single_sheet_cost[boards] * enough
        board = int(boards[rates.argmax()])
        return [BoardOffer(board, int(self.left[board]))] if rates.max() > 0 else []

    def _in_stock(self, material: int) -> list[int]:
        return [board for board in self._backlog.new_boards_of[material] if self.left[board] > 0]

    def _find_board(self, line: int) -> int | None:
        boards = self._largest_first[self._backlog.material[line]]
        return next((b for b in boards if self.left[b] > 0 and self._backlog.fits(line, b)), None)

    def _find_reserves(self, material: int, lines: list[int]) -> Iterator[_Reserve]:
        """Hall's condition, for each set of boards that is all that some line fits. Smallest first."""
        backlog, boards = self._backlog, self._in_stock(material)
        fitting = {line: frozenset(b for b in boards if backlog.fits(line, b)) for line in lines}
        for own in sorted(set(fitting.values()), key=lambda own: (len(own), sorted(own))):
            if 0 < len(own) < len(boards) and all(backlog.stock[board] < UNLIMITED for board in own):
                confined = [line for line in lines if fitting[line] and fitting[line] <= own]
                worst = [self._worst_sheet(line, sorted(fitting[line])) for line in confined]
                per_sheet, area = zip(*worst, strict=True)
                yield _Reserve(own, np.array(confined), np.array(per_sheet), np.array(area))

    def _worst_sheet(self, line: int, boards: list[int]) -> tuple[int, float]:
        counts = np.maximum(1, self._backlog.grid_counts(line, boards)).tolist()
        sheets = ((count, self._area[board]) for count, board in zip(counts, boards, strict=True))
        return max(sheets, key=lambda sheet: sheet[1] / sheet[0])

    def _spare_area(self, reserve: _Reserve, needed: Ints) -> float:
        wanted = float(-(-needed[reserve.lines] // reserve.per_sheet) @ reserve.sheet_area)
        return sum(int(self.left[board]) * self._area[board] for board in reserve.boards) - wanted

    def _offer(self, board: int, spare: list[tuple[_Reserve, float]], needed: Ints) -> BoardOffer:
        sheets = left = int(self.left[board])
        for reserve, area in spare:
            if board in reserve.boards and len(waiting := reserve.lines[needed[reserve.lines] > 0]):
                sheets = min(sheets, int(area / self._area[board] + 1e-9))
                if sheets < 1:
                    return BoardOffer(board, left, waiting.tolist())
        return BoardOffer(board, sheets)
