"""Offcuts in stock take the place of new sheets where that is cheaper, and are spared where it is not."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence

import numpy as np

from sawplan.cutting.generator import CompactPattern
from sawplan.planning.finishing.exchange import fill, placings
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints


def with_offcuts_used(
    backlog: Backlog, draft: Sequence[DraftRun], settled: Container[int], params: FinishingParams
) -> list[DraftRun]:
    """The same parts at a lower total cost. `settled` has the `id` of each pattern that has been here."""
    search = _Reuse(backlog, draft, params)
    search.replace_sheets()
    search.spare_offcuts(settled)
    return search.draft


class _Reuse:
    def __init__(self, backlog: Backlog, draft: Sequence[DraftRun], params: FinishingParams) -> None:
        self._backlog, self._params = backlog, params.reuse
        self._arrangement = params.arrangement
        self.draft, self._score = list(draft), backlog.score(draft)
        self._left = backlog.sheets_left(draft)

    def replace_sheets(self) -> None:
        """Cut all the parts of a new sheet from offcuts, the emptiest sheets first."""
        params, failures = self._params, 0
        for pattern in [run.pattern for run in sorted(self.draft, key=fill) if not run.pattern.board.offcut]:
            while index := [i for i, run in enumerate(self.draft) if run.pattern is pattern]:
                reused = sum(run.pattern.board.offcut for run in self.draft)
                if reused >= params.max_runs or failures >= params.max_failures:
                    return
                if not all(self._offcuts_for(line).any() for line in self.draft[index[-1]].counts):
                    break
                if not self._replaced(index[-1]):
                    failures += 1
                    break

    def spare_offcuts(self, settled: Container[int]) -> None:
        """Move all the parts of an offcut to free room on another sheet, which is cut anyway."""
        for material in self._backlog.materials:
            tried: set[tuple[int, int]] = set()
            failures, drafts = 0, [self.draft]  # Holding the drafts keeps the ids unique.
            while failures < self._params.max_failures:
                pairs = self._pairs(material.code)
                for host, guest in pairs:
                    key = id(self.draft[host].pattern), id(self.draft[guest].pattern)
                    if key not in tried and not all(one in settled for one in key):
                        tried.add(key)
                        failures += not self._merged(host, guest)
                        drafts.append(self.draft)
                        break
                else:
                    break

    def _accept(self, taken: list[int], new: list[DraftRun]) -> bool:
        backlog = self._backlog
        for trial in placings(backlog, self.draft, taken, new):
            if (score := backlog.score(trial)) < self._score:
                self.draft, self._score = trial, score
                self._left = backlog.sheets_left(trial)
                return True
        return False

    def _offcuts_for(self, line: int, left: Ints | None = None) -> Ints:
        """The line's parts, in a grid, on each offcut of its material; 0 on those that are all taken."""
        backlog, left = self._backlog, self._left if left is None else left
        return np.where(left[backlog.offcuts_of[backlog.material[line]]] > 0, backlog.offcut_counts(line), 0)

    def _replaced(self, index: int) -> bool:
        backlog, run = self._backlog, self.draft[index]
        parts, left, found = Counter(run.counts), self._left.copy(), []
        saving = backlog.board_cost[backlog.board_of(run.pattern)]
        while parts:
            if not (compact := self._best_offcut(parts, left)):
                return False
            saving -= backlog.board_cost[compact.board]
            if saving <= 0:
                return False
            found.append(compact)
            parts -= Counter(compact.counts)
            left[compact.board] -= 1
        boards = Counter(compact.board for compact in found)
        sheets = int(min(run.sheets, *(self._left[board] // each for board, each in boards.items())))
        new = [backlog.draft_run(backlog.generator.pattern(compact), sheets) for compact in found]
        return self._accept([index] * sheets, new)

    def _best_offcut(self, parts: Counter[int], left: Ints) -> CompactPattern | None:
        """The part that fewest offcuts can hold, on the one that it fills best, with what fits beside it."""
        backlog, generator, lines = self._backlog, self._backlog.generator, list(parts)
        grids = np.array([self._offcuts_for(line, left) for line in lines])
        at = int((grids > 0).sum(axis=1).argmin())
        hardest, boards = lines[at], backlog.offcuts_of[backlog.material[lines[0]]]
        rates = np.minimum(grids[at], parts[hardest]) / backlog.single_sheet_cost[boards]
        if not rates.any():
            return None
        values, caps = backlog.area_cost.copy(), np.zeros(len(backlog.lines), np.int64)
        values[hardest] += sum(count * backlog.area_cost[line] for line, count in parts.items())
        caps[lines] = list(parts.values())
        generator.price(values)
        generator.limit(caps)
        return generator.best(int(boards[rates.argmax()]), lines)

    def _pairs(self, material: str) -> Iterator[tuple[int, int]]:
        """The sheets with most free room, each with the dearest offcuts whose parts it may hold."""
        draft, params = self.draft, self._params
        own = [index for index, run in enumerate(draft) if run.pattern.material == material]
        areas = {index: draft[index].pattern.parts_area for index in own}
        room = {index: params.max_fill * draft[index].pattern.board.area - areas[index] for index in own}
        guests = [index for index in own if draft[index].pattern.board.offcut and draft[index].sheets == 1]
        guests.sort(key=lambda index: -draft[index].pattern.board.cost)
        for host in sorted(own, key=lambda index: -room[index])[: params.hosts]:
            fitting = [guest for guest in guests if guest != host and areas[guest] <= room[host]]
            yield from ((host, guest) for guest in fitting[: params.guests])

    def _merged(self, host: int, guest: int) -> bool:
        backlog, arrangement = self._backlog, self._arrangement
        parts = Counter(self.draft[host].counts) + Counter(self.draft[guest].counts)
        if len(parts) > backlog.stations or parts.total() > arrangement.max_parts:
            return False
        board = backlog.board_of(self.draft[host].pattern)
        pattern = backlog.generator.pack(board, parts, arrangement.beam, arrangement.fill_rates[-1])
        return pattern is not None and self._accept([host, guest], [backlog.draft_run(pattern, 1)])
