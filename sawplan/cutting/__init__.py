"""Sizes, saw rules, patterns, the pattern generator and the plan checker."""

from sawplan.cutting.fit import obstacle
from sawplan.cutting.line import MAX_OPEN_LINES, MAX_QUANTITY, Grain, Line, Rejection
from sawplan.cutting.material import Board, Material
from sawplan.cutting.pattern import Part, Pattern, Strip
from sawplan.cutting.plan import Outcome, Plan, Run, Score, Summary
from sawplan.cutting.saw import Saw, Unloading
from sawplan.cutting.sizes import Tenths, dimensions, millimetres, tenths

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
