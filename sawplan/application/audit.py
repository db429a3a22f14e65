"""Testing a stored plan against its stored inputs. Nothing here looks at today's orders or settings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

from sawplan import planning
from sawplan.cutting import Plan
from sawplan.formats.plan_json import plan_to_json
from sawplan.planning.live.recipe import Recipe
from sawplan.planning.live.replay import make_again
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, NotFound
from sawplan.store.plans import recipes, stored_plans
from sawplan.store.plans.stored_plans import PlanRecord
from sawplan.wording import phrase


@dataclass(frozen=True)
class Evidence:
    """All that is stored of one plan, so that it can be examined outside a transaction."""

    record: PlanRecord
    document: dict[str, Any]
    plan: Plan
    inputs: planning.Snapshot
    recipe: Recipe | None = None
    obstacle: str | None = None
    """Why it cannot be made again, if it cannot."""


@dataclass(frozen=True)
class Verdict:
    plan: int
    sound: bool
    faults: list[str]


@dataclass(frozen=True)
class Replay:
    """`version` made the plan, and `replayed_with` made it again."""

    plan: int
    same: bool
    version: str
    replayed_with: str
    differences: list[str]


def gather(tx: Transaction, plan_id: int) -> Evidence:
    record = stored_plans.record(tx, plan_id)
    evidence = Evidence(record, stored_plans.document(tx, plan_id), *stored_plans.load(tx, plan_id))
    try:
        recipe = recipes.load(tx, plan_id)
    except NotFound:
        obstacle = phrase(
            "Plan %(plan)s cannot be made again, because the plan that it started from has been archived.",
            plan=plan_id,
        )
        return replace(evidence, obstacle=obstacle)
    if recipe is None and record.method != "greedy":
        obstacle = phrase(
            "Plan %(plan)s cannot be made again, because it is from before Sawplan recorded "
            "the starting plan and the work done. Verify it instead.",
            plan=plan_id,
        )
        return replace(evidence, obstacle=obstacle)
    return replace(evidence, recipe=recipe)


def verify(evidence: Evidence) -> Verdict:
    """Run the checker, and work out again each figure that was recorded."""
    faults = [*planning.verify(evidence.plan, evidence.inputs), *_misstatements(evidence)]
    return Verdict(evidence.record.id, not faults, faults)


def replay(evidence: Evidence) -> Replay:
    """Make the plan again from its inputs, and compare the runs. A search takes as long as it first did."""
    record, plan = evidence.record, _made_again(evidence)
    if plan is None:
        differences = ["the replay found nothing better than the plan before"]
        return Replay(record.id, False, record.version, version("sawplan"), differences)
    stored, again = evidence.document["runs"], plan_to_json(plan)["runs"]
    differences = [
        f"run {number} differs in {', '.join(key for key in old if old[key] != new.get(key))}"
        for number, (old, new) in enumerate(zip(stored, again, strict=False), 1)
        if old != new
    ]
    if len(stored) != len(again):
        differences.insert(0, f"the plan has {len(stored)} runs, and its replay {len(again)}")
    return Replay(record.id, not differences, record.version, version("sawplan"), differences)


def _made_again(evidence: Evidence) -> Plan | None:
    if evidence.obstacle:
        raise Conflict("not_replayable", evidence.obstacle)
    try:
        return make_again(evidence.recipe) if evidence.recipe else planning.solve(evidence.inputs, "greedy")
    except planning.PlanningError as error:
        message = phrase(
            "Plan %(plan)s was made by Sawplan %(version)s, and this one cannot follow its record: %(cause)s",
            plan=evidence.record.id,
            version=evidence.record.version,
            cause=str(error),
        )
        raise Conflict("not_replayable", message) from error


def _misstatements(evidence: Evidence) -> Iterator[str]:
    fresh, stored = plan_to_json(evidence.plan), evidence.document
    for key, worked_out in fresh["summary"].items():
        for stated in {stored["summary"].get(key), getattr(evidence.record, key, None)} - {None, worked_out}:
            yield f"{key} is recorded as {stated}, but the runs give {worked_out}"
    for stated, worked_out in zip(stored["lines"], fresh["lines"], strict=True):
        if stated != worked_out:
            yield f"what is recorded for {stated['line']} does not follow from the runs"
