"""One step of the greedy: of all boards and patterns, the one with most value for its cost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sawplan.cutting.generator import CompactPattern, Effort
from sawplan.planning.greedy.offcut_lots import least_lots
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.model.backlog import Backlog, Floats, Ints
from sawplan.planning.model.stock import BoardOffer, Stock


class Shortlist(NamedTuple):
    """The lines of one material that the next pattern may hold."""

    material: int
    open_lines: list[int]
    waiting: list[int]
    slots: int
    """How many of the waiting lines may start."""
    markup: float
    """What the material's cost is multiplied by."""
    upper_bound: float
    """On value for cost: that of a sheet with no waste, full of the densest part."""
    is_alone: bool
    """Whether the pattern will hold just one line. The bound is then for each line's best pattern alone."""


class Choice(NamedTuple):
    compact: CompactPattern
    sheets: int
    """Until its first line is complete, or its board runs out."""
    rate: float


class PatternChoice:
    """`needed` and `stock` are the greedy's own, and change between steps."""

    def __init__(self, backlog: Backlog, params: GreedyParams, needed: Ints, stock: Stock) -> None:
        self._backlog, self._generator, self._params = backlog, backlog.generator, params
        self._needed, self._spare, self._stock = needed, backlog.allowed - backlog.needed, stock
        self._effort, self._values = Effort(beam=params.beam), backlog.area_cost
        self._second_cost = params.price_share * backlog.costs.saw_hour / 3600 / backlog.unit
        self._run_cost = params.price_share * backlog.costs.run / backlog.unit
        self._least_offcuts = least_lots(backlog, needed, stock.left, params) if backlog.has_offcuts else []

    def best(self, shortlists: Sequence[Shortlist], values: Floats, offcuts: bool) -> Choice:
        """`offcuts` says whether to try them where a new board would do."""
        backlog, self._values = self._backlog, values
        self._generator.price(values)
        self._generator.limit(self._needed)
        offers = []
        for shortlist in shortlists:
            boards = self._stock.new_boards(shortlist.material, self._needed)
            if offcuts or not boards:
                least = self._least_offcuts[shortlist.material] if boards and offcuts else 1
                lines = shortlist.open_lines + shortlist.waiting
                boards = boards + self._stock.best_offcut(lines, values, self._needed, least)
            for offer in boards:
                fill = backlog.full_value.item(offer.board) / backlog.board_cost[offer.board]
                offers.append((shortlist.upper_bound * (1 if shortlist.is_alone else fill), shortlist, offer))
        best = None
        for upper_bound, shortlist, offer in sorted(offers, key=lambda offer: -offer[0]):
            if best and upper_bound <= best.rate and not self._run_cost:
                break
            best = self._better(best, shortlist, offer)
        return best or self._any(shortlists[0])

    def _any(self, shortlist: Shortlist) -> Choice:
        """Where no board on offer will do, any that the first line fits, even one that is kept for others."""
        line = (shortlist.open_lines + shortlist.waiting)[0]
        board = self._stock.board_for(line)
        assert board is not None, "the greedy gives up a line that fits no board in stock"
        choice = self._better(None, shortlist, BoardOffer(board, int(self._stock.left[board])))
        assert choice, "the generator finds a pattern for any line that fits"
        return choice

    def _better(self, best: Choice | None, shortlist: Shortlist, offer: BoardOffer) -> Choice | None:
        cost = self._backlog.board_cost[offer.board] * shortlist.markup
        if offer.kept_for:
            found = self._for_reserved_lines(shortlist, offer)
        else:
            found = self._generate(shortlist, offer, best.rate * cost if best and not self._run_cost else 0)
        if not found:
            return best
        choices = [self._rated(found, shortlist, offer, found.value / cost)]
        if (self._second_cost or self._run_cost) and not offer.kept_for:
            variants = list(self._variants(choices[0], shortlist, offer))
            choices += [self._rated(variant, shortlist, offer, found.value / cost) for variant in variants]
        return max([best, *choices] if best else choices, key=lambda choice: choice.rate)

    def _generate(
        self, shortlist: Shortlist, offer: BoardOffer, lower_bound: float = 0
    ) -> CompactPattern | None:
        return self._generator.best(
            offer.board,
            shortlist.waiting,
            slots=shortlist.slots,
            free=shortlist.open_lines,
            lower_bound=lower_bound,
            effort=self._effort,
        )

    def _generate_at(
        self, values: Floats, shortlist: Shortlist, offer: BoardOffer, second_cost: float = 0
    ) -> CompactPattern | None:
        """The best pattern at other prices, with the value that it has at the step's own."""
        self._generator.price(values, second_cost)
        found = self._generate(shortlist, offer)
        self._generator.price(self._values)
        if not found:
            return None
        return replace(found, value=sum(self._values[line] * n for line, n in found.counts.items()))

    def _for_reserved_lines(self, shortlist: Shortlist, offer: BoardOffer) -> CompactPattern | None:
        kept_for, values = list(offer.kept_for), self._values.copy()
        values[kept_for] = self._backlog.area_cost[kept_for] * (values / self._backlog.area_cost).max()
        values[kept_for] *= self._params.reserved_premium
        if shortlist.slots:
            first = [line for line in kept_for if line not in shortlist.open_lines][: self._params.shortlist]
            shortlist = shortlist._replace(waiting=list(dict.fromkeys(first + shortlist.waiting)))
        found = self._generate_at(values, shortlist, offer)
        return found if found and not found.counts.keys().isdisjoint(kept_for) else None

    def _rated(
        self, compact: CompactPattern, shortlist: Shortlist, offer: BoardOffer, usual_rate: float
    ) -> Choice:
        """Value for cost. Every line must end in some run, so each that this one completes saves a run."""
        backlog, needed, counts = self._backlog, self._needed, compact.counts
        sheets = offer.sheets
        for line, count in counts.items():
            parts = needed.item(line)
            sheets = min(sheets, -(-parts // count), (parts + self._spare.item(line)) // count)
        value, cost = compact.value, backlog.board_cost[offer.board]
        if self._second_cost:
            books = backlog.saw.books(backlog.materials[shortlist.material], sheets)
            cost += self._second_cost * books * self._generator.seconds(compact) / sheets
        if self._run_cost:
            completed = sum(n * sheets >= needed[j] for j, n in counts.items())
            if completed:
                value += usual_rate * shortlist.markup * self._run_cost * (completed - 1) / sheets
            else:
                cost += self._run_cost / sheets
        return Choice(compact, sheets, value / (cost * shortlist.markup))

    def _variants(self, plain: Choice, shortlist: Shortlist, offer: BoardOffer) -> Iterator[CompactPattern]:
        """Patterns that hold less than the plain one, but take less time or complete more lines."""
        backlog = self._backlog
        # The values are weighted, so a price is brought to their scale by the rate (Dinkelbach's step).
        scale = plain.compact.value / backlog.board_cost[offer.board]
        book = min(plain.sheets, backlog.saw.book_sheets(backlog.materials[shortlist.material]))
        second_cost = min(scale, plain.rate * shortlist.markup) * self._second_cost / book
        if second_cost and (found := self._generate_at(self._values, shortlist, offer, second_cost)):
            yield found
        for sheets in self._run_lengths(plain, shortlist) if self._run_cost else ():
            counts, completes = self._counts_to_complete(sheets)
            bonus = completes * scale * self._run_cost / (sheets * counts)
            self._generator.limit(np.where(completes, counts, self._needed // sheets))
            lines = [j for j in shortlist.waiting if completes[j] or self._needed[j] >= sheets]
            free = [j for j in shortlist.open_lines if completes[j] or self._needed[j] >= sheets]
            fewer = shortlist._replace(open_lines=free, waiting=lines)
            found = self._generate_at(self._values + bonus, fewer, offer, second_cost)
            self._generator.limit(self._needed)
            if found:
                yield found

    def _run_lengths(self, plain: Choice, shortlist: Shortlist) -> list[int]:
        """Numbers of sheets at which one of the pattern's lines is complete, and most others are with it."""
        lines, needed = shortlist.open_lines + shortlist.waiting, self._needed
        lengths = np.unique(
            [-(-needed[j] // n) for j, most in plain.compact.counts.items() for n in range(1, 2 * most + 1)]
        )
        counts = -(-needed[lines] // lengths[:, None])
        within_overrun = counts * lengths[:, None] <= (needed + self._spare)[lines]
        # Two lines can end together only if each leaves room for the other.
        roomy = counts * self._backlog.area_cost[lines] < 0.8 * self._backlog.full_value[plain.compact.board]
        weight = 1 + np.isin(lines, shortlist.open_lines)
        promise = (within_overrun & roomy) @ weight
        return [
            int(lengths[at]) for at in np.argsort(-promise, kind="stable")[: self._params.run_lengths_tried]
        ]

    def _counts_to_complete(self, sheets: int) -> tuple[Ints, Ints]:
        """Each line's parts on a sheet if this many are to complete it, and 1 if its overrun allows that."""
        counts = np.maximum(1, -(-self._needed // sheets))
        return counts, ((counts * sheets <= self._needed + self._spare) & (self._needed > 0)).astype(np.int64)
