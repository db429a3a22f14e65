"""Following a recipe. A worker fits its plan to a later start with the same code that a replay uses."""

from dataclasses import replace

from sawplan.cutting import Plan
from sawplan.planning import solver
from sawplan.planning.live import policy
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS, LiveParams
from sawplan.planning.live.recipe import Recipe
from sawplan.planning.model.stopwatch import Stopwatch
from sawplan.planning.release import unmade


def make_again(recipe: Recipe) -> Plan | None:
    first, stopwatch = recipe.starts[0], Stopwatch(recipe.work or None)
    plan: Plan | None
    if recipe.task == "replan":
        # With no record, a search was not called for, or had to give way before it began.
        plan = policy.replan(
            first.snapshot, first.current, recipe.pace, recipe.change, lambda: not recipe.work, stopwatch
        ).plan
    else:
        plan = policy.improve(
            first.snapshot, first.current, recipe.pace, recipe.seed, stopwatch=stopwatch
        ).better
    for known in range(2, len(recipe.starts) + 1):
        plan = plan and refit(plan, replace(recipe, starts=recipe.starts[:known]))
    return plan


def refit(plan: Plan, recipe: Recipe, params: LiveParams = DEFAULT_LIVE_PARAMS) -> Plan | None:
    """The plan, fitted to the recipe's last start. An improvement that no longer pays is given up."""
    *_, before, now = recipe.starts
    repaired = solver.repair(now.snapshot, unmade(plan.runs, before.snapshot, now.snapshot))
    if recipe.task == "improve":
        found = replace(repaired, method=plan.method)
        return policy.judge(found, now.snapshot, now.current, recipe.pace).better
    if now.current.id == before.current.id:
        return repaired
    # An improvement was published meanwhile. It is not thrown away, unless it knows too few of the lines.
    if len(now.current.lacks(line.name for line in now.snapshot.lines)) > params.small_repair_lines:
        return repaired
    return min(repaired, solver.repair(now.snapshot, now.current.runs), key=lambda one: one.score)
