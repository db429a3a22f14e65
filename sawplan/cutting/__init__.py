"""Sizes, saw rules, patterns, the pattern generator and the plan checker."""

from sawplan.cutting.model.fit import obstacle
from sawplan.cutting.model.line import MAX_OPEN_LINES, MAX_QUANTITY, Grain, Line, Rejection
from sawplan.cutting.model.material import Board, Material
from sawplan.cutting.model.objective import Score
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.plan import Outcome, Plan, Run, Summary
from sawplan.cutting.model.saw import Saw, Unloading
from sawplan.cutting.model.sizes import Tenths, dimensions, millimetres, tenths

__all__ = [
    "MAX_OPEN_LINES",
    "MAX_QUANTITY",
    "Board",
    "Grain",
    "Line",
    "Material",
    "Outcome",
    "Part",
    "Pattern",
    "Plan",
    "Rejection",
    "Run",
    "Saw",
    "Score",
    "Strip",
    "Summary",
    "Tenths",
    "Unloading",
    "dimensions",
    "millimetres",
    "obstacle",
    "tenths",
]
