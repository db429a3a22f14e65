"""Who gets the boards when there are too few: whole lines first, by due time and then by priority.

Whether some lines can all be cut is itself a cutting problem, so it is answered by planning them.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress

import numpy as np

from sawplan.cutting.generator import UNLIMITED
from sawplan.cutting.model.objective import claim
from sawplan.cutting.model.stacks import last_runs
from sawplan.planning.greedy.parameters import RationingParams
from sawplan.planning.model.backlog import Backlog, DraftRun, Floats, Ints
from sawplan.planning.model.postprocessing import homogeneous_runs, merge_neighbours

OnePass = Callable[[Backlog], list[DraftRun]]
"""A method that plans as much of a backlog as its stock allows."""


def rationed(backlog: Backlog, method: OnePass, params: RationingParams) -> list[DraftRun]:
    """The method's draft; or if that leaves lines short, its draft for the lines with the greatest claims."""
    first = method(backlog)
    if not backlog.has_stock_limit or not (missing := backlog.missing(first)).any():
        return first
    shares = [_Share(backlog, m, first, params) for m in np.unique(backlog.material[missing > 0]).tolist()]
    searches = {share: share.search() for share in shares}
    for search in searches.values():
        next(search, None)
    best, passes = top_up(backlog, first), max(params.min_passes, params.planned_lines // len(backlog.lines))
    tried: set[bytes] = set()
    # All materials are tried in one pass, since on one saw each of them changes the others' patterns.
    for attempt in range(passes + params.last_passes):
        settling = attempt >= passes or not any(share.searching for share in shares)
        wanted = backlog.needed.copy()
        for share in shares:
            wanted[share.lines] = share.accepted if settling or not share.searching else share.trial
        if settling and wanted.tobytes() in tried:
            break
        draft = backlog.adopt(method(backlog.restricted(wanted)))
        lacking = backlog.made(draft) < wanted
        if not lacking.any():
            tried.add(wanted.tobytes())
        if settling or not lacking.any():
            best = min(best, top_up(backlog, draft), key=backlog.score)
        for share, search in searches.items():
            share.measure(draft)
            fitted = not lacking[share.lines].any()
            if share.searching and not settling:
                with suppress(StopIteration):
                    search.send(fitted)
            elif settling and not fitted:
                share.give_up(2 ** max(0, attempt - passes))
    return best


def top_up(backlog: Backlog, draft: Sequence[DraftRun]) -> list[DraftRun]:
    """The draft with its spare boards given to short lines: first to any that they complete."""
    runs, missing = list(draft), backlog.missing(draft)
    left = backlog.sheets_left(draft)
    short = by_claim(backlog, np.flatnonzero(missing))
    for whole in (True, False):
        for line in short:
            own = backlog.boards_of[backlog.material[line]]
            room = float(left[own] @ backlog.full_value[own])
            if not missing[line] or room < backlog.area_cost[line] * (missing[line] if whole else 1):
                continue
            more = homogeneous_runs(backlog, line, int(missing[line]), left)
            made = sum(run.sheets * run.counts[line] for run in more)
            if made == missing[line] or (made and not whole):
                # A stack that is open is finished on the spot. Any other line can wait to the end.
                last = last_runs([run.counts for run in runs]).get(line)
                at = last + 1 if last is not None else 0 if line in backlog.open_stacks else len(runs)
                runs[at:at] = more
                missing[line] -= made
                left -= backlog.sheets_used(more)
    return merge_neighbours(backlog, runs)


def fair_shares(backlog: Backlog, draft: Sequence[DraftRun], params: RationingParams) -> list[Ints]:
    """For each material whose boards, it seems, should go to other lines: those lines, greatest claim first.

    It goes by area, at the rate at which the draft fills the boards.
    """
    missing, shares = backlog.missing(draft), []
    for material in np.unique(backlog.material[missing > 0]).tolist():
        share = _Share(backlog, material, draft, params)
        for at, line in enumerate(share.lines.tolist()):
            if share.has_room(at, share.fill) or not (missing[line] or missing[share.lines] @ share.accepted):
                share.accepted[at] = backlog.needed[line]
        if missing[share.lines] @ share.accepted:
            shares.append(share.lines[share.accepted > 0])
    return shares


def confined_lines(backlog: Backlog, draft: Sequence[DraftRun]) -> list[int]:
    """The short lines for which, by area, there would be room if other parts moved to the spare boards."""
    missing, lines = backlog.missing(draft), []
    spare = backlog.sheets_left(draft) * backlog.full_value
    room = [spare[own].sum() for own in backlog.boards_of]
    for line in by_claim(backlog, np.flatnonzero(missing)):
        material, area = backlog.material[line], backlog.area_cost[line]
        if missing[line] * area <= room[material]:
            own = [board for board in backlog.boards_of[material] if backlog.fits(line, board)]
            if backlog.needed[line] * area <= backlog.stock[own] @ backlog.full_value[own]:
                lines.append(line)
                room[material] -= missing[line] * area
    return lines


def by_claim(backlog: Backlog, lines: Ints) -> list[int]:
    """The greatest claim first. Of equal ones, a line that has been begun, and then the first one ordered."""
    return sorted(
        lines.tolist(), key=lambda j: (claim(backlog.lines[j]), backlog.lines[j].made > 0), reverse=True
    )


class _Share:
    """The rationing of one material, among the lines that fit only its limited boards."""

    def __init__(
        self, backlog: Backlog, material: int, draft: Sequence[DraftRun], params: RationingParams
    ) -> None:
        self._backlog, self._params = backlog, params
        self._boards = boards = np.array(backlog.boards_of[material])
        lines = by_claim(backlog, np.flatnonzero(backlog.material == material))
        fitting = np.array([[backlog.fits(line, board) for board in boards.tolist()] for line in lines])
        limited = ~fitting[:, backlog.stock[boards] == UNLIMITED].any(axis=1)
        self.lines: Ints = np.array(lines)[limited]
        self._fitting = fitting[limited]
        self._capacity: Floats = (
            backlog.stock[boards] * backlog.full_value[boards] * self._fitting.any(axis=0)
        )
        self._needed, self._area = backlog.needed[self.lines], backlog.area_cost[self.lines]
        self.accepted, self.trial = np.zeros_like(self._needed), np.zeros_like(self._needed)
        """The parts of each line that are known to fit, and those to try next."""
        self.searching, self.fill = True, 1.0
        self.measure(draft)

    def measure(self, draft: Sequence[DraftRun]) -> None:
        """Note what share of these lines' boards the draft turns into their parts."""
        backlog = self._backlog
        if used := float(
            (backlog.sheets_used(draft) * backlog.full_value)[self._boards] @ (self._capacity > 0)
        ):
            self.fill = float(backlog.made(draft)[self.lines] @ self._area) / used or self.fill

    def has_room(self, at: int, fill: float, parts: int | None = None) -> bool:
        """Whether, by area, the line fits beside the accepted ones: on its own boards, and on all of them."""
        area, own = self.accepted * self._area, self._fitting[at]
        extra = (self._needed[at] if parts is None else parts) * self._area[at]
        confined = ~self._fitting[:, ~own].any(axis=1)
        return bool(
            area[confined].sum() + extra <= fill * self._capacity[own].sum()
            and area.sum() + extra <= fill * self._capacity.sum()
        )

    def search(self) -> Generator[None, bool, None]:
        """Set each `trial` in turn, and hear whether it fitted."""
        pending, refused = list(range(len(self.lines))), []
        while pending:
            if not self.has_room(pending[0], self._hopeful_fill()):
                refused.append(pending.pop(0))
                continue
            count = yield from self._longest_prefix(pending)
            refused += pending[count : count + 1]
            pending = pending[count + 1 :]
        # Part of a line can go in the gaps of the others' sheets, where `top_up` does not look.
        if (
            at := next((at for at in refused if self.has_room(at, self._hopeful_fill(), 1)), None)
        ) is not None:
            room = self._hopeful_fill() * self._capacity.sum() - self.accepted @ self._area
            too_many = min(self._needed[at], int(room / self._area[at]) + 1)
            while too_many - self.accepted[at] > max(1, self._params.part_line_precision * too_many):
                self.trial = self.accepted.copy()
                self.trial[at] = (self.accepted[at] + too_many) // 2
                if (yield):
                    self.accepted = self.trial
                else:
                    too_many = self.trial[at]
        self.searching = False

    def give_up(self, count: int) -> None:
        self.accepted[np.flatnonzero(self.accepted)[-count:]] = 0

    def _longest_prefix(self, pending: list[int]) -> Generator[None, bool, int]:
        """Accept as many of these lines, in order, as fit. The last pass's fill guides each guess."""
        area = self.accepted @ self._area + (self._needed * self._area)[pending].cumsum()
        fitting, too_many, caution = 0, len(pending) + 1, self._params.caution
        while too_many - fitting > 1:
            guess = np.searchsorted(area, (1 - caution) * self.fill * self._capacity.sum(), "right")
            count = int(np.clip(guess, fitting + 1, too_many - 1))
            if guess >= too_many and too_many <= len(pending):  # Area is not what limits these lines.
                count = (fitting + too_many) // 2
            self.trial = self.accepted.copy()
            self.trial[pending[:count]] = self._needed[pending[:count]]
            if (yield):
                self.accepted, fitting, caution = self.trial, count, 0
            else:
                too_many, caution = count, 2 * max(caution, self._params.caution)
        return fitting

    def _hopeful_fill(self) -> float:
        sheet = self._backlog.full_value[self._boards].max() / max(self._capacity.sum(), 1e-9)
        return float(min(1, self.fill + self._params.hoped_fill + self._params.hoped_sheets * sheet))
