"""Testing a stored plan against its stored inputs. Nothing here looks at today's orders or settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from sawplan import planning
from sawplan.cutting import Plan
from sawplan.formats.plan_json import plan_to_json
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict
from sawplan.store.plans import stored_plans
from sawplan.store.plans.stored_plans import PlanRecord


@dataclass(frozen=True)
class Evidence:
    """All that is stored of one plan, so that it can be examined outside a transaction."""

    record: PlanRecord
    document: dict[str, Any]
    plan: Plan
    inputs: planning.Snapshot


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
    return Evidence(
        stored_plans.record(tx, plan_id), stored_plans.document(tx, plan_id), *stored_plans.load(tx, plan_id)
    )


def verify(evidence: Evidence) -> Verdict:
    """Run the checker, and work out again each figure that was recorded."""
    faults = [*planning.verify(evidence.plan, evidence.inputs), *_misstatements(evidence)]
    return Verdict(evidence.record.id, not faults, faults)


def replay(evidence: Evidence) -> Replay:
    """Run the greedy on the plan's inputs, and compare the runs."""
    record = evidence.record
    if record.method != "greedy":
        raise Conflict(
            "not_replayable",
            f"Plan {record.id} was made by {record.method}, which starts from an earlier plan; "
            "only a greedy plan can be replayed. Verify it instead.",
        )
    stored, again = evidence.document["runs"], plan_to_json(planning.solve(evidence.inputs, "greedy"))["runs"]
    differences = [
        f"run {number} differs in {', '.join(key for key in old if old[key] != new.get(key))}"
        for number, (old, new) in enumerate(zip(stored, again, strict=False), 1)
        if old != new
    ]
    if len(stored) != len(again):
        differences.insert(0, f"the plan has {len(stored)} runs, and its replay {len(again)}")
    return Replay(record.id, not differences, record.version, version("sawplan"), differences)


def _misstatements(evidence: Evidence) -> Iterator[str]:
    fresh, stored = plan_to_json(evidence.plan), evidence.document
    for key, worked_out in fresh["summary"].items():
        for stated in {stored["summary"].get(key), getattr(evidence.record, key, None)} - {None, worked_out}:
            yield f"{key} is recorded as {stated}, but the runs give {worked_out}"
    for stated, worked_out in zip(stored["lines"], fresh["lines"], strict=True):
        if stated != worked_out:
            yield f"what is recorded for {stated['line']} does not follow from the runs"
