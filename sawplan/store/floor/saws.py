"""What is known of each saw beyond its settings."""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from sqlalchemy import insert, select, update

from sawplan.cutting import Saw, Unloading
from sawplan.settings.plant import no_such_saw
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import saws
from sawplan.store.errors import NotFound
from sawplan.store.plans import tasks


@dataclass(frozen=True)
class SawState:
    name: str
    plan_id: int | None = None
    revision: int = 0
    """Advances when something changes that a plan relies on. A new line or due time does not advance it."""
    planned_revision: int = 0
    """The revision for which the unreleased runs of the current plan hold."""
    free_at: datetime | None = None
    """When the current plan expects the released jobs to end."""
    unloading: Unloading | None = None
    """An operator's choice, in place of the settings'."""
    down_since: datetime | None = None
    down_until: datetime | None = None
    down_reason: str | None = None

    @property
    def down(self) -> bool:
        return self.down_since is not None

    @property
    def stale(self) -> bool:
        """Whether the plan has been overtaken, so that no more of it may be released."""
        return self.revision != self.planned_revision


_COLUMNS = [saws.c[field.name] for field in fields(SawState)]


def get(tx: Transaction, name: str) -> SawState:
    if name not in tx.settings.saws:
        raise NotFound(no_such_saw(name, tx.settings.saws))
    row = tx.execute(select(*_COLUMNS).filter_by(name=name)).first()
    return SawState(*row) if row else SawState(name)


def every(tx: Transaction) -> list[SawState]:
    return [get(tx, name) for name in tx.settings.saws]


def rules(tx: Transaction, state: SawState) -> Saw:
    """The saw as it is run now."""
    saw = tx.settings.saw(state.name)
    return replace(saw, unloading=state.unloading) if state.unloading and saw.stations else saw


def register(tx: Transaction) -> None:
    """Give a row to each saw of the settings that has none."""
    for name in tx.settings.saws.keys() - set(tx.execute(select(saws.c.name)).scalars()):
        tx.execute(insert(saws).values(name=name, revision=0, planned_revision=0, prices={}))
        tasks.create(tx, name)


def amend(tx: Transaction, name: str, **values: Any) -> None:
    tx.execute(update(saws).filter_by(name=name).values(values))
