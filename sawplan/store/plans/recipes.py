"""A plan's recipe in its stored form, which is one more key of the plan's inputs.

The last start's snapshot is those inputs. A starting plan is named by its number and what was left of it.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from sawplan.formats.plan_json import run_from_json, run_to_json
from sawplan.planning.live.current_plan import CurrentPlan
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS, Pace
from sawplan.planning.live.recipe import Recipe, Start
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.plans import stored_plans
from sawplan.store.plans.snapshot_json import snapshot_from_json, snapshot_to_json


def to_inputs(recipe: Recipe) -> dict[str, Any]:
    *earlier, last = (snapshot_to_json(start.snapshot) for start in recipe.starts)
    starts = {"snapshots": earlier, "starts": [_current_to_json(start.current) for start in recipe.starts]}
    return last | {"recipe": vars(recipe) | starts | {"pace": asdict(recipe.pace)}}


def load(tx: Transaction, plan_id: int) -> Recipe | None:
    """None for a plan from before recipes were kept. Raises NotFound if a starting plan has gone."""
    inputs = stored_plans.inputs(tx, plan_id)
    if (stored := inputs.pop("recipe", None)) is None:
        return None
    snapshots = map(snapshot_from_json, [*stored.pop("snapshots"), inputs])
    starts = tuple(_start(tx, *pair) for pair in zip(snapshots, stored["starts"], strict=True))
    return Recipe(**stored | {"starts": starts, "pace": Pace(**stored["pace"])})


def _current_to_json(current: CurrentPlan) -> dict[str, Any]:
    left = {"count": len(current.runs), "sheets": current.runs[0].sheets} if current.runs else None
    jobs = list(map(run_to_json, current.replaceable))
    return vars(current) | {"runs": left, "replaceable": jobs, "unsearched": sorted(current.unsearched)}


def _start(tx: Transaction, snapshot: Snapshot, stored: Mapping[str, Any]) -> Start:
    left, replaceable = stored["runs"], tuple(map(run_from_json, stored["replaceable"]))
    runs = stored_plans.runs_from(tx, stored["id"], -left["count"], left["sheets"]) if left else ()
    earlier_release = {
        "greedy_owed": stored["repair_loss"] > DEFAULT_LIVE_PARAMS.greedy_loss,
        "unsearched": [line.name for line in snapshot.lines if line.name not in snapshot.duals],
    }
    values: dict[str, Any] = {**earlier_release, **stored, "runs": runs, "replaceable": replaceable}
    values["unsearched"] = frozenset(values["unsearched"])
    return Start(snapshot, CurrentPlan(**values))
