"""The plan checker. It shares no logic with the planners, so a planner's mistake cannot hide in it."""

from sawplan.cutting.checker.patterns import pattern_faults
from sawplan.cutting.checker.plans import cost_faults, plan_faults, shift_faults, stock_faults

__all__ = ["cost_faults", "pattern_faults", "plan_faults", "shift_faults", "stock_faults"]
