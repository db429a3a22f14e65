"""An ERP, a planner, an operator, a clock and two saws act at random, against a ledger of the real floor."""
