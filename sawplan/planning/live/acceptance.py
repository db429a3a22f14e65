"""Whether a better plan replaces the one in force. It does only if it pays for the change."""

from dataclasses import replace

from sawplan.cutting import Plan, Run, Score
from sawplan.planning import solver
from sawplan.planning.live.crossover import crossover
from sawplan.planning.live.disturbance import Disturbance, board_cost


def worth_taking(rival: Plan, incumbent: Plan, disturbance: Disturbance) -> Plan:
    """The rival, the part of it that pays for its disturbance, or else the incumbent."""
    if not rival.score < incumbent.score:
        return incumbent

    def net(plan: Plan) -> Score:
        price = disturbance.between(incumbent.runs, plan.runs) if plan is not incumbent else 0
        return replace(plan.score, total_cost=plan.score.total_cost + price)

    options = [incumbent, rival, *_paying_part(rival, incumbent, disturbance)]
    return min(_fewer_late(options, incumbent) or options, key=net)


def _fewer_late(options: list[Plan], incumbent: Plan) -> list[Plan]:
    """A plan is kept steady so that promises hold, and never at the price of one."""
    late = incumbent.summary.late_lines
    return [plan for plan in options if plan.summary.late_lines < late and plan.score < incumbent.score]


def _paying_part(rival: Plan, incumbent: Plan, disturbance: Disturbance) -> list[Plan]:
    """The incumbent with just those groups of the rival's runs that pay, if only some of them do."""

    def pays(old: list[Run], new: list[Run]) -> bool:
        return board_cost(old) - board_cost(new) > disturbance.recutting(old, new)

    runs = crossover(incumbent.runs, rival.runs, disturbance.snapshot, pays)
    if runs in (list(incumbent.runs), list(rival.runs)):
        return []
    mixed = solver.repair(disturbance.snapshot, runs)
    # A plan is called "greedy" only if the greedy alone would make it again.
    method = "best" if rival.method == "best" else mixed.method
    return [replace(mixed, method=method, cost_bound=rival.cost_bound, prices=rival.duals)]
