"""The `[import]` and `[ptx]` tables: what an order file leaves unsaid, and what a saw file says."""

from typing import Literal

from pydantic import Field

from sawplan.settings.table import Table

DecimalMark = Literal["auto", "point", "comma"]
DateOrder = Literal["auto", "day-first", "month-first"]
Unit = Literal["mm", "cm", "m", "in"]


class ImportSettings(Table):
    """Each applies only where the file itself does not settle the matter."""

    decimal_mark: DecimalMark = "auto"
    date_order: DateOrder = "auto"
    unit: Unit = "mm"
    columns: dict[str, str] = Field(default_factory=dict)
    """The plant's own headings, each with the field that it holds."""


class PtxSettings(Table):
    version: str = Field(default="1.14", pattern=r"^[0-9]{1,2}(\.[0-9]{1,2})?$", coerce_numbers_to_str=True)
