"""How much board a changed plan takes beyond what its parts took before, as a share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sawplan.cutting import Run
from sawplan.cutting.model.sizes import square_metres
from sawplan.planning.live.disturbance import board_cost


def by_yield(old: Sequence[Run], new: Sequence[Run]) -> float:
    """The share of board that the new runs take beyond what their parts would at the old runs' yields."""
    (parts_before, board_before), (parts, board) = _areas(old), _areas(new)
    usual = sum(board_before.values()) / sum(parts_before.values())
    expected = sum(
        area * (board_before[name] / parts_before[name] if name in parts_before else usual)
        for name, area in parts.items()
    )
    return sum(board.values()) / expected - 1 if expected else 0.0


def by_setback(old: Sequence[Run], new: Sequence[Run], duals: Mapping[str, float]) -> float:
    """The share that a search might win back. It can be more if the line that has gone wasted most."""
    return max(by_yield(old, new), _cost_over_duals(new, duals) - _cost_over_duals(old, duals))


def _cost_over_duals(runs: Sequence[Run], duals: Mapping[str, float]) -> float:
    """The ratio over the runs whose lines all have a dual, or 1 if none has."""
    valued = [run for run in runs if run.pattern.yields.keys() <= duals.keys()]
    value = sum(
        run.sheets * count * duals[name] for run in valued for name, count in run.pattern.yields.items()
    )
    return board_cost(valued) / value if value else 1.0


def _areas(runs: Sequence[Run]) -> tuple[dict[str, float], dict[str, float]]:
    """Each line's square metres of parts, and its share of the boards that they are cut from."""
    parts: dict[str, float] = defaultdict(float)
    boards: dict[str, float] = defaultdict(float)
    for run in runs:
        pattern = run.pattern
        rows = [
            (part.line, strip.count * part.count * square_metres(part.length, part.width))
            for strip in pattern.heads + pattern.strips
            for part in strip.parts
        ]
        gross = pattern.board.area / sum(area for _, area in rows)
        for name, area in rows:
            parts[name] += run.sheets * area
            boards[name] += run.sheets * area * gross
    return parts, boards
