"""A count of boards as JSON, a file or a row of SQL gives it: sizes in millimetres."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from sawplan.formats.order_line import Name, Size, not_a_flag

MAX_SHEETS = 1_000_000_000
MAX_COUNTS = 5_000
"""In one request or file."""

Sheets = Annotated[int, Field(ge=0, le=MAX_SHEETS), BeforeValidator(not_a_flag)]


class BoardSize(BaseModel):
    """A board of the settings, or a size of offcut. `length` runs along the grain."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", str_strip_whitespace=True, coerce_numbers_to_str=True
    )

    material: Name
    length: Size
    width: Size


class StockCount(BoardSize):
    """So many sheets are on hand, with those of a job that is on the saw."""

    quantity: Sheets
