"""A saw at a glance: whether it runs, what it is cutting and what stands at its stations."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

from sawplan.cutting import Unloading
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import forecasts
from sawplan.store.floor import jobs, pallets, queues, saws
from sawplan.store.orders import lines
from sawplan.store.orders.lines import Status
from sawplan.store.plans import tasks
from sawplan.store.stock import levels


@dataclass(frozen=True)
class Stack:
    line: str
    status: Status
    cut: int
    quantity: int


@dataclass(frozen=True)
class Station:
    """`left` names the lines whose part pallets still stand here, though they keep the station no longer."""

    number: int
    manual: bool
    stacks: list[Stack]
    left: list[str]


@dataclass(frozen=True)
class SawOverview:
    """`plan`, `cutting` and `released` are ids. `replanning` says that the plan lags behind an event."""

    name: str
    unloading: Unloading
    down: bool
    down_since: datetime | None
    down_until: datetime | None
    down_reason: str | None
    plan: int | None
    replanning: bool
    open_lines: int
    late_lines: int
    short_lines: int
    cutting: int | None
    released: list[int]
    stations: list[Station]


def of_saw(tx: Transaction, saw: str) -> SawOverview:
    state = saws.get(tx, saw)
    outstanding, replan = jobs.outstanding(tx, saw), tasks.get(tx, saw, "replan")
    late = select(func.count()).where(forecasts.c.saw == saw, forecasts.c.late_hours > 0)
    return SawOverview(
        name=saw,
        unloading=saws.rules(tx, state).unloading,
        down=state.down,
        down_since=state.down_since,
        down_until=state.down_until,
        down_reason=state.down_reason,
        plan=state.plan_id,
        replanning=replan is not None and replan.pending,
        open_lines=lines.count(tx, "open").get(saw, 0),
        late_lines=tx.execute(late).scalar_one(),
        short_lines=levels.count_short(tx, saw),
        cutting=next((job.id for job in outstanding if job.state == "started"), None),
        released=[job.id for job in outstanding if job.state == "released"],
        stations=_stations(tx, state),
    )


def of_plant(tx: Transaction) -> list[SawOverview]:
    return [of_saw(tx, name) for name in tx.settings.saws]


def _stations(tx: Transaction, state: saws.SawState) -> list[Station]:
    rules, places = saws.rules(tx, state), queues.stacks(tx, state.name)
    last = rules.manual_station if rules.unloading == "manual" else rules.stations
    stacks = [Stack(s.name, s.status, s.cut, s.quantity or 0) for s in lines.named(tx, places).values()]
    left = [
        pallet for pallet in pallets.standing(tx, state.name) if places.get(pallet.line) != pallet.station
    ]
    return [
        Station(
            number,
            number == rules.manual_station,
            [stack for stack in stacks if places[stack.line] == number],
            [pallet.line for pallet in left if pallet.station == number],
        )
        for number in range(1, last + 1)
    ]
