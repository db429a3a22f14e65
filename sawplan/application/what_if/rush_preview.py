"""What a rush would cost, and whom it would make late."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from sawplan.application import rush
from sawplan.application.what_if import scenario
from sawplan.application.what_if.scenario import Delay
from sawplan.store import Transaction
from sawplan.store.orders import progress


@dataclass(frozen=True)
class RushPreview:
    """A line has no finish while it is short of boards."""

    line: str
    finish_before: datetime | None
    finish: datetime | None
    extra_sheets: int
    extra_cost: float
    made_late: list[Delay]


def prepare(tx: Transaction, name: str) -> Callable[[], RushPreview]:
    """Read what is needed. The function that is returned plans, outside the transaction."""
    state, forecast = rush.as_rushed(tx, name), progress.get(tx, name).finish
    saw = scenario.read(tx, str(state.saw))

    def preview() -> RushPreview:
        planned = next((line for line in saw.snapshot.lines if line.name == name), None)
        if planned is None:  # The saw has been sent all of it already.
            return RushPreview(name, forecast, forecast, 0, 0, [])
        impact = saw.try_lines([replace(state.line, made=planned.made)])
        before = forecast or scenario.finishes(saw.baseline)[name]
        return RushPreview(
            name, before, impact.finishes[name], impact.extra_sheets, impact.extra_cost, impact.made_late
        )

    return preview
