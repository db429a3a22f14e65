"""The `[import]` and `[ptx]` tables: what an order file leaves unsaid, and what a saw file says."""

from typing import Literal

from pydantic import Field, field_validator

from sawplan.settings.table import Table

DecimalMark = Literal["auto", "point", "comma"]
DateOrder = Literal["auto", "day-first", "month-first"]
Unit = Literal["auto", "mm", "cm", "m", "in"]
Column = Literal[
    "order", "line", "material", "length", "width", "quantity", "due", "priority", "grain", "customer",
    "height", "can_rotate", "enabled", "unit", "arrives", "ignore",
]  # fmt: skip


class ImportSettings(Table):
    """Each applies only where the file itself does not settle the matter."""

    decimal_mark: DecimalMark = "auto"
    date_order: DateOrder = "auto"
    unit: Unit = "auto"
    """Millimetres, or inches in a file that writes sizes like 21 1/2."""
    encoding: str = "windows-1252"
    """Of text that is not Unicode."""
    columns: dict[str, Column] = Field(default_factory=dict)
    """The plant's own headings, each with the field that it holds."""

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str) -> str:
        try:
            "text".encode(name)
        except LookupError:
            raise ValueError(f'{name!r} is not an encoding; use a name like "cp850".') from None
        return name


class PtxSettings(Table):
    version: str = Field(default="1.14", pattern=r"^[0-9]{1,2}(\.[0-9]{1,2})?$", coerce_numbers_to_str=True)
