"""The greedy: again and again, cut the pattern worth most, where a part's worth is its area times urgency."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sawplan.cutting import Score
from sawplan.planning.greedy.kernels.ranking import most_value, rank_lines
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.greedy.pattern_choice import PatternChoice, Shortlist
from sawplan.planning.greedy.urgency import Urgency
from sawplan.planning.model.backlog import Backlog, DraftRun, Floats, Ints
from sawplan.planning.model.postprocessing import merge_neighbours
from sawplan.planning.model.snapshot import Weighting
from sawplan.planning.model.stock import Stock


def greedy(backlog: Backlog, params: GreedyParams, rival: Score | None = None) -> list[DraftRun]:
    """A draft for as much of the backlog as its stock allows. A small one may get a second pass.

    That doubles the time, so it is left out when a rival draft is on time and no dearer.
    """
    weighting, values, costs = backlog.snapshot.weighting, base_values(backlog, params), backlog.costs
    best = Greedy(backlog, params, values).draft()
    if len(backlog.lines) > params.retry_lines:
        return best
    score = backlog.score(best)
    if rival is not None and not rival.late_hours and rival.cost <= score.cost and rival < score:
        return best
    passes = []
    if costs.saw_hour or costs.run:  # One step at a time, these prices can mislead.
        passes.append(Greedy(backlog, replace(params, price_share=0), values))
    small = len(backlog.lines) <= params.offcut_retry_lines
    if backlog.has_offcuts and small and score.cost > backlog.unit * backlog.area_cost @ backlog.needed:
        # Offcuts may have taken the small parts that would have filled the gaps on the new sheets.
        passes.append(Greedy(backlog, replace(params, cut_list_sheets=0), values))
    if score.late_hours and weighting.urgency and not score.shortage:
        earlier = Weighting(
            params.retry_urgency * weighting.urgency, params.retry_slack * weighting.slack_hours
        )
        if backlog.snapshot.limits_waiting:
            passes.append(Greedy(backlog, params, values, weighting=earlier))
        else:  # The plant's own prices decide, even if some line then waits for long.
            passes.append(Greedy(backlog, replace(params, late_lines="pressed"), values, weighting=earlier))
            if costs.late_line:
                passes.append(Greedy(backlog, replace(params, late_lines="last"), values))
    return min([best, *(other.draft() for other in passes)], key=backlog.score) if passes else best


def base_values(backlog: Backlog, params: GreedyParams) -> Floats:
    """Areas, raised for the parts that are hard to place: large ones, and those that waste much alone.

    By area alone the greedy would use up the small and handy parts first, and be left with the rest.
    Where the last LP has priced a line, that is the better guide to its waste, and counts for half.
    """
    area = backlog.area_cost
    awkwardness = backlog.over_median((backlog.cost_alone / area) ** params.waste_premium)
    duals = np.array([backlog.snapshot.duals.get(line.name, np.nan) for line in backlog.lines])
    markup = duals / backlog.unit / area
    if not np.isnan(markup).all() and (usual := np.nanmedian(markup)) > 0:
        awkwardness = np.where(np.isnan(markup), awkwardness, (1 + markup / usual) / 2)
    return area * backlog.over_median(area**params.size_premium * awkwardness)


class Greedy:
    """One pass over the backlog. The keywords give the state to start from, where that is not the plan's."""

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
        left: Ints | None = None,
    ) -> None:
        weighting = weighting or backlog.snapshot.weighting
        self._backlog, self._params = backlog, params
        self._values = np.maximum(values, params.min_value_share * backlog.area_cost)
        self._needed = np.maximum(0, backlog.needed - (0 if made is None else made))
        self._urgency = Urgency(backlog, weighting, params, self._needed, clock)
        self._weighted = weighting.urgency > 0
        self._stock = Stock(backlog, self._needed, left)
        self._choice = PatternChoice(backlog, params, self._needed, self._stock)
        self._open = list(backlog.open_stacks if open_stacks is None else open_stacks)
        self._stations = backlog.stations if stations is None else stations
        self._clock = clock
        order = np.lexsort((backlog.size_key, self._urgency.due * self._weighted))
        order = order[self._needed[order] > 0]
        self._members = [order[backlog.material[order] == m] for m in range(len(backlog.materials))]
        self._unfinished = set(order.tolist())
        self._material: list[int] = backlog.material.tolist()
        self._give_up_stranded()

    def draft(self) -> list[DraftRun]:
        return merge_neighbours(self._backlog, self.runs())

    def runs(self) -> Iterator[DraftRun]:
        backlog = self._backlog
        while self._unfinished:
            weights = self._urgency.weigh(self._clock)
            self._raise_open_stacks(weights)
            values, offcuts = self._values * weights, backlog.has_offcuts and not self._is_pressed()
            compact, sheets, _ = self._choice.best(self._shortlists(weights, values), values, offcuts)
            run = self._until_review(backlog.draft_run(backlog.generator.pattern(compact), sheets))
            self._advance(run)
            if self._stock.take(compact.board, run.sheets):
                self._give_up_stranded()
            yield run

    def _raise_open_stacks(self, weights: Floats) -> None:
        """An open stack keeps the most urgent line from a station, so it takes on most of that urgency.

        It does so while there is slack to finish it in, or if that is the quickest way to any station.
        """
        if not self._open:
            return
        top, part_seconds = int(weights.argmax()), self._backlog.part_seconds
        most, time = weights.item(top), self._urgency.slack(top) - self._params.min_review_seconds
        work = {line: self._needed.item(line) * part_seconds.item(line) for line in self._open}
        for line, seconds in work.items():
            if seconds < time:
                own = weights.item(line)
                weights[line] = own + self._params.open_stack_share * (most - own)
        if len(work) >= self._stations and top not in work:
            weights[min(work, key=work.__getitem__)] = most

    def _is_pressed(self) -> bool:
        """Whether a due time is at risk. An offcut then costs too much, since it takes as long as a book."""
        at_risk = (self._needed > 0) & (self._urgency.due == self._backlog.due)
        return self._weighted and self._urgency.least_slack(at_risk) < self._urgency.horizon

    def _shortlists(self, weights: Floats, values: Floats) -> list[Shortlist]:
        backlog, params, slots = self._backlog, self._params, self._stations - len(self._open)
        shortlists, ranked = [], np.empty(params.shortlist + len(self._open), np.int64)
        for material, members in enumerate(self._members):
            free = [line for line in self._open if self._material[line] == material]
            if not (free or slots) or not (count := rank_lines(members, weights, ranked)):
                continue
            waiting = ranked[:count].tolist() if slots else []
            if free:
                waiting = [line for line in waiting if line not in free]
            # Stacks of other materials would stand idle, and leave this one fewer lines to mix;
            # the more urgent it is, the less that counts.
            top = weights.item(ranked.item(0))
            penalty = max(params.idle_stack_penalty / top**2, params.min_idle_stack_penalty)
            markup = 1 + penalty * (len(self._open) - len(free))
            is_alone = slots == 1 and not free and not backlog.has_offcuts
            costs = backlog.cost_alone if is_alone else backlog.area_cost
            most = most_value(ranked, count if slots else 0, values, costs)
            most = max([most, *(values.item(line) / costs.item(line) for line in free)])
            shortlists.append(Shortlist(material, free, waiting, slots, markup, most / markup, is_alone))
        return shortlists

    def _until_review(self, run: DraftRun) -> DraftRun:
        """The run, cut short if a line that is due sooner needs new values before it ends."""
        backlog, params, due = self._backlog, self._params, self._urgency.due
        if not self._weighted or run.seconds <= params.min_review_seconds:
            return run
        slack = self._urgency.least_slack((due < max(map(due.item, run.counts))) & (self._needed > 0))
        if slack == np.inf:
            return run
        book = backlog.saw.book_sheets(backlog.snapshot.materials[run.pattern.material])
        books = int(max(params.min_review_seconds, slack / 2) / backlog.saw.cycle_seconds(run.pattern))
        sheets = book * max(1, books, run.sheets // (params.max_reviews * book))
        return backlog.draft_run(run.pattern, sheets) if sheets < run.sheets else run

    def _advance(self, run: DraftRun) -> None:
        self._clock += run.seconds
        for line, count in run.counts.items():
            self._set_needed(line, max(0, self._needed.item(line) - count * run.sheets))
        if self._backlog.limits_stacks:
            standing = dict.fromkeys([*self._open, *run.counts])
            self._open = [line for line in standing if line in self._unfinished]

    def _give_up_stranded(self) -> None:
        if stranded := self._unfinished.intersection(self._stock.stranded()):
            for line in stranded:
                self._set_needed(line, 0)
            self._open = [line for line in self._open if line in self._unfinished]

    def _set_needed(self, line: int, parts: int) -> None:
        self._needed[line] = parts
        self._urgency.note(line, parts)
        if not parts:
            self._unfinished.discard(line)
