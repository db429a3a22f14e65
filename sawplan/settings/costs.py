"""The `[costs]` table."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from sawplan.cutting import Costs, Material
from sawplan.cutting.model.objective import default_costs
from sawplan.settings.table import Table

Price = Annotated[float, Field(ge=0, le=1e15, strict=True)]


class CostSettings(Table):
    late_line: Price | None = None
    late_hour: Price | None = None
    saw_hour: Price = 0
    run: Price = 0

    @property
    def prices_lateness(self) -> bool:
        return self.late_line is not None or self.late_hour is not None

    def costs(self, materials: Iterable[Material]) -> Costs:
        """The prices in force at a saw that cuts these materials."""
        return replace(default_costs(materials), **self.model_dump(exclude_none=True))
