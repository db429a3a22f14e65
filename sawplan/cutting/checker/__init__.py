"""The plan checker. It has its own statement of every rule, so that a planner's mistake cannot hide in it.

It reads the same model classes as the planners. A repair and a change of settings ask it which patterns are
still valid, but it never calls a planner.
"""

from sawplan.cutting.checker.patterns import pattern_faults
from sawplan.cutting.checker.plans import cost_faults, plan_faults, shift_faults, stock_faults

__all__ = ["cost_faults", "pattern_faults", "plan_faults", "shift_faults", "stock_faults"]
