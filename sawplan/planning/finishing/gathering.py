"""The emptiest sheets trade parts, so that their waste lies on one of them in a piece worth keeping."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sawplan.cutting import Pattern, Score
from sawplan.planning.finishing.arranging import Arranger
from sawplan.planning.finishing.exchange import emptiest_sheets, placings
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.model.backlog import Backlog, DraftRun


def gathered(
    backlog: Backlog, draft: list[DraftRun], arranger: Arranger, params: FinishingParams
) -> list[DraftRun]:
    """The same parts from the same sheets, or fewer. So no credit can tempt the plan to cut another board."""
    score = _credited(backlog, draft)
    # The emptiest sheet tries each of the others alone, and then ever more of them at once.
    others = range(1, params.last_sheets)
    trades = [*([other, 0] for other in others), *([*range(n, -1, -1)] for n in others[1:])]
    for material in backlog.materials:
        emptiest = emptiest_sheets(draft, material.code, params.last_sheets)
        for trade in trades:
            if trade[0] >= len(emptiest):
                continue
            taken = [emptiest[place] for place in trade]
            sheets = [
                arranger.best(run, may_slow=True)
                for run in _refilled(backlog, [draft[i] for i in taken], params)
            ]
            least_gain = params.min_gain * draft[taken[-1]].pattern.board.cost
            for trial in placings(backlog, draft, taken, sheets) if sheets else ():
                new = _credited(backlog, trial)
                if replace(new, total_cost=new.total_cost + least_gain) < score:
                    draft, score = trial, new
                    emptiest = emptiest_sheets(draft, material.code, params.last_sheets)
                    break
    return draft


def _credited(backlog: Backlog, draft: Sequence[DraftRun]) -> Score:
    score = backlog.score(draft)
    return replace(score, total_cost=score.total_cost - sum(r.sheets * r.pattern.offcut_value for r in draft))


def _parts_cost(backlog: Backlog, counts: dict[int, int]) -> float:
    return float(sum(count * backlog.area_cost[line] for line, count in counts.items()))


def _refilled(backlog: Backlog, runs: list[DraftRun], params: FinishingParams) -> list[DraftRun]:
    """One sheet of each run, filled in turn from all their parts; none if that leaves the last no emptier."""
    generator = backlog.generator
    left = sum((Counter(run.counts) for run in runs), Counter[int]())
    # Waste is worth most on the dearest board, so that is filled last.
    *first, last = sorted(runs, key=lambda run: round(run.pattern.board.cost / run.pattern.board.area, 6))
    patterns: list[Pattern] = []
    caps = np.zeros(len(backlog.lines), np.int64)
    generator.price(backlog.area_cost)
    for run in first:
        caps[list(left)] = list(left.values())
        generator.limit(caps)
        if found := generator.best(backlog.board_of(run.pattern), list(left), slots=backlog.stations):
            patterns.append(generator.pattern(found))
            left -= Counter(found.counts)
    if left:
        arrangement = params.arrangement
        emptier = _parts_cost(backlog, left) < _parts_cost(backlog, last.counts) - 1e-9
        if not emptier or len(left) > backlog.stations or left.total() > arrangement.max_parts:
            return []
        rest = generator.pack(
            backlog.board_of(last.pattern), left, arrangement.beam, arrangement.fill_rates[-1]
        )
        if rest is None:
            return []
        patterns.append(rest)
    return [backlog.draft_run(pattern, 1) for pattern in patterns]
