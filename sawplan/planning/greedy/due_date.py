"""The greedy: again and again, cut the pattern worth most, where a part's worth is its area times urgency."""

from collections.abc import Iterator

import numpy as np

from sawplan.cutting import Score
from sawplan.cutting.generator import CompactPattern, Effort
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.greedy.urgency import Urgency
from sawplan.planning.model.backlog import Backlog, Floats, Ints
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.postprocessing import merge_neighbours
from sawplan.planning.model.snapshot import Weighting


def greedy(backlog: Backlog, params: GreedyParams, rival: Score | None = None) -> list[DraftRun]:
    """A draft for the whole backlog. If it is late, a small backlog is tried again with more foresight.

    That doubles the time, so it is left out when a rival draft is on time and no dearer.
    """
    snapshot = backlog.snapshot
    weighting, values = snapshot.weighting, base_values(backlog)
    best = Greedy(backlog, params, values).draft()
    if not weighting.urgency or len(backlog.lines) > params.retry_lines:
        return best
    score = backlog.score(best)
    beaten = rival is not None and not rival.late_hours and rival.cost <= score.cost and rival < score
    if score.late_hours and not beaten:
        earlier = Weighting(
            params.retry_urgency * weighting.urgency, params.retry_slack * weighting.slack_hours
        )
        best = min(best, Greedy(backlog, params, values, weighting=earlier).draft(), key=backlog.score)
    return best


def base_values(backlog: Backlog) -> Floats:
    """Areas, moved halfway to the last LP's prices where the snapshot has them."""
    prices = np.array([backlog.snapshot.prices.get(line.name, np.nan) for line in backlog.lines])
    markup = prices / backlog.unit / backlog.area_cost
    if np.isnan(markup).all() or not (usual := np.nanmedian(markup)) > 0:
        return backlog.area_cost
    values: Floats = backlog.area_cost * (1 + np.nan_to_num(markup / usual, nan=1.0)) / 2
    return values


class Greedy:
    """One pass over the backlog, or over the part that `made`, `open_stacks`, `stations` and `clock` give."""

    def __init__(
        self,
        backlog: Backlog,
        params: GreedyParams,
        values: Floats,
        *,
        weighting: Weighting | None = None,
        made: Ints | None = None,
        open_stacks: list[int] | None = None,
        stations: int | None = None,
        clock: float = 0.0,
    ) -> None:
        weighting = weighting or backlog.snapshot.weighting
        self._backlog, self._params, self._effort = backlog, params, Effort(beam=params.beam)
        self._values = np.maximum(values, params.min_value_share * backlog.area_cost)
        self._urgency = Urgency(backlog, weighting, params)
        self._weighted = weighting.urgency > 0
        self._needed = np.maximum(0, backlog.needed - (0 if made is None else made))
        self._spare = backlog.allowed - backlog.needed
        self._open = list(backlog.open_stacks if open_stacks is None else open_stacks)
        self._stations = backlog.stations if stations is None else stations
        self._clock = clock
        order = backlog.by_due if self._weighted else backlog.size_key.argsort()
        self._members = [order[backlog.material[order] == m] for m in range(len(backlog.materials))]

    def draft(self) -> list[DraftRun]:
        return merge_neighbours(self._backlog, self.runs())

    def runs(self) -> Iterator[DraftRun]:
        while self._needed.any():
            slack = self._urgency.slack(self._needed, self._clock)
            layout = self._best_layout(self._weights(slack))
            pattern = self._backlog.generator.pattern(layout)
            run = self._backlog.draft_run(pattern, self._sheets(self._backlog.draft_run(pattern, 1), slack))
            self._advance(run)
            yield run

    def _weights(self, slack: Floats) -> Floats:
        weights: Floats = self._urgency.weights(slack, self._clock) * (self._needed > 0)
        if self._open:
            # An open stack keeps the most urgent line from a station, so it takes on most of that urgency:
            # while there is slack to finish it in, or if that is the quickest way to any station.
            top, held = weights.argmax(), self._open
            work = self._needed[held] * self._backlog.part_seconds[held]
            share = self._params.open_stack_share * (work < slack[top] - self._params.min_review_seconds)
            if len(held) >= self._stations and top not in held:
                share[work.argmin()] = 1
            weights[held] += share * (weights[top] - weights[held])
        return weights

    def _best_layout(self, weights: Floats) -> CompactPattern:
        backlog, generator = self._backlog, self._backlog.generator
        generator.price(self._values * weights)
        generator.limit(self._needed)
        slots = self._stations - len(self._open)
        offers = []
        for material, members in enumerate(self._members):
            self._members[material] = members = members[self._needed[members] > 0]
            if len(members):
                order = np.argsort(-weights[members].round(2), kind="stable")
                ranked = members[order[: self._params.shortlist + len(self._open)]]
                offers.append((weights[ranked[0]], material, ranked.tolist()))
        best, best_rate = None, 0.0
        for top, material, ranked in sorted(offers, reverse=True):
            free = [line for line in self._open if backlog.material[line] == material]
            waiting = [line for line in ranked if line not in free] if slots else []
            # Stacks of other materials would stand idle, and leave this one fewer lines to mix;
            # the more urgent it is, the less that counts.
            penalty = max(self._params.idle_stack_penalty / top**2, self._params.min_idle_stack_penalty)
            markup = 1 + penalty * (len(self._open) - len(free))
            for board in backlog.boards_of[material] if free or waiting else ():
                cost = backlog.board_cost[board] * markup
                floor = best_rate * cost
                found = generator.best(
                    board, waiting, slots=slots, free=free, lower_bound=floor, effort=self._effort
                )
                if found:
                    best, best_rate = found, found.value / cost
        assert best, "every line of a backlog fits some board"
        return best

    def _sheets(self, sheet: DraftRun, slack: Floats) -> int:
        """Sheets until the first line is complete, or until a line due sooner needs new values."""
        backlog, needed = self._backlog, self._needed
        sheets = min(
            int(min(-(-needed[line] // count), (needed[line] + self._spare[line]) // count))
            for line, count in sheet.counts.items()
        )
        sooner = (backlog.due < max(backlog.due[line] for line in sheet.counts)) & (needed > 0)
        if self._weighted and sooner.any():
            book = backlog.saw.book_sheets(backlog.snapshot.materials[sheet.pattern.material])
            books = int(max(self._params.min_review_seconds, slack[sooner].min() / 2) / sheet.seconds)
            sheets = min(sheets, book * max(1, books, sheets // (self._params.max_reviews * book)))
        return sheets

    def _advance(self, run: DraftRun) -> None:
        self._clock += run.seconds
        for line, count in run.counts.items():
            self._needed[line] = max(0, self._needed[line] - count * run.sheets)
        if self._backlog.limits_stacks:
            self._open = [line for line in dict.fromkeys([*self._open, *run.counts]) if self._needed[line]]
