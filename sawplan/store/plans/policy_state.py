"""What the live policy remembers of each saw's plan. It grows with the backlog, so only planning reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import select, update

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import saws


@dataclass(frozen=True)
class PolicyState:
    """The `duals` are those of the last search that settled. `CurrentPlan` explains the rest."""

    duals: Mapping[str, float] = field(default_factory=dict)
    repair_loss: float = 0.0
    greedy_owed: bool = False
    unsearched: Sequence[str] = ()


def get(tx: Transaction, saw: str) -> PolicyState:
    columns = saws.c["prices", "repair_loss", "greedy_owed", "unsearched"]
    return PolicyState(*tx.execute(select(*columns).filter_by(name=saw)).first() or ())


def amend(tx: Transaction, saw: str, duals: Mapping[str, float] | None = None, **values: Any) -> None:
    if duals is not None:
        values["prices"] = dict(duals)
    tx.execute(update(saws).filter_by(name=saw).values(values))
