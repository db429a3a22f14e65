"""The `[import]` and `[ptx]` tables: what an order file leaves unsaid, and what a saw file says."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator

from sawplan.errors import SawplanError
from sawplan.settings.table import Table

DecimalMark = Literal["auto", "point", "comma"]
DateOrder = Literal["auto", "day-first", "month-first"]
Unit = Literal["auto", "mm", "cm", "m", "in", "ft"]
HiddenRows = Literal["ask", "skip", "read"]
Column = Literal[
    "order", "line", "material", "length", "width", "quantity", "due", "priority", "grain", "customer",
    "height", "depth", "thickness", "size", "can_rotate", "cannot_rotate", "enabled", "unit", "arrives",
    "part", "note", "edge_1", "edge_2", "edge_3", "edge_4", "ignore",
]  # fmt: skip


class ImportSettings(Table):
    decimal_mark: DecimalMark = "auto"
    date_order: DateOrder = "auto"
    """Where either is stated, a value that is written the other way makes a bad row."""
    unit: Unit = "auto"
    """Of sizes for which the file gives none. Auto is mm, or inches in a file with sizes like 21 1/2."""
    hidden_rows: HiddenRows = "ask"
    encoding: str = "windows-1252"
    """Of text that is not Unicode."""
    columns: dict[str, Column] = Field(default_factory=dict)
    """The plant's own headings, or the numbers of columns, each with the field that it holds."""

    def overridden(self, options: Mapping[str, Any]) -> "ImportSettings":
        """With one file's options. None leaves a setting as it is, and `columns` adds to the plant's."""
        given = {name: value for name, value in options.items() if value is not None}
        own = {str(column): field for column, field in given.get("columns", {}).items()}
        try:
            return ImportSettings.model_validate(self.model_dump() | given | {"columns": self.columns | own})
        except ValidationError as error:
            fault = error.errors()[0]
            raise SawplanError(
                f"{' '.join(map(str, fault['loc'])) or 'An option'}: {fault['msg']}."
            ) from None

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
