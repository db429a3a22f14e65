"""Sizes, saw rules, patterns, the pattern generator and the plan checker."""

from sawplan.cutting.model.fit import obstacle
from sawplan.cutting.model.line import DESCRIPTION, MAX_OPEN_LINES, MAX_QUANTITY, Grain, Line, Rejection
from sawplan.cutting.model.material import Board, BoardKey, Material
from sawplan.cutting.model.objective import CostBasis, Costs, Score
from sawplan.cutting.model.offcuts import KeptOffcuts, OffcutRules
from sawplan.cutting.model.pattern import Offcut, Part, Pattern, Strip
from sawplan.cutting.model.plan import BlockedLine, Outcome, Plan, Run, Shortage, Summary
from sawplan.cutting.model.saw import Saw, Unloading
from sawplan.cutting.model.sizes import Tenths, dimensions, millimetres, tenths

__all__ = [
    "DESCRIPTION",
    "MAX_OPEN_LINES",
    "MAX_QUANTITY",
    "BlockedLine",
    "Board",
    "BoardKey",
    "CostBasis",
    "Costs",
    "Grain",
    "KeptOffcuts",
    "Line",
    "Material",
    "Offcut",
    "OffcutRules",
    "Outcome",
    "Part",
    "Pattern",
    "Plan",
    "Rejection",
    "Run",
    "Saw",
    "Score",
    "Shortage",
    "Strip",
    "Summary",
    "Tenths",
    "Unloading",
    "dimensions",
    "millimetres",
    "obstacle",
    "tenths",
]
