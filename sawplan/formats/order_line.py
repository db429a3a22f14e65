"""One order line as JSON gives it: sizes in millimetres, and a due time that may be only a date."""

import re
from datetime import UTC, date, datetime, time, tzinfo
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
)

from sawplan.cutting import DESCRIPTION, MAX_QUANTITY, Grain, Line, tenths
from sawplan.cutting.model.line import MAX_NAME as MAX_NAME
from sawplan.wording import phrase

MAX_SIZE = 100_000
MAX_CUSTOMER = 200
MAX_TEXT = dict.fromkeys(DESCRIPTION, 50) | {"part": 200, "note": 500}
YEARS = range(1970, 2200)

CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def instant(moment: date | datetime, zone: tzinfo) -> datetime:
    """In UTC. A time without a zone is the plant's, and a bare date is that day's last second there."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time(23, 59, 59))
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


def _plain(text: str) -> str:
    if found := CONTROL_CHARACTER.search(text):
        raise ValueError(phrase("it holds the control character U+%(code)s", code=f"{ord(found[0]):04X}"))
    return text


def _on_one_line(value: Any) -> Any:
    # Descriptions are typed in cells and text boxes, where a line break is a habit and not a fault.
    return " ".join(value.split()) if isinstance(value, str) else value


def not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(phrase("a number belongs here, not true or false"))
    return value


def _iso_moment(value: Any) -> Any:
    # Left to itself, pydantic reads a bare date as the day's start and a number as a timestamp.
    if isinstance(value, str):
        try:
            value = date.fromisoformat(value) if len(value) <= 10 else datetime.fromisoformat(value)
        except ValueError:
            raise ValueError(phrase("write it like 2027-01-05 or 2027-01-05T14:00:00Z")) from None
    if not isinstance(value, date):
        raise ValueError(phrase("write it as text, like 2027-01-05 or 2027-01-05T14:00:00Z"))
    if value.year not in YEARS:
        raise ValueError(
            phrase("the year must be from %(first)s to %(last)s", first=YEARS[0], last=YEARS[-1])
        )
    return value


Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME), AfterValidator(_plain)]
Customer = Annotated[str, Field(max_length=MAX_CUSTOMER), AfterValidator(_plain)]
_ONE_LINE = AfterValidator(_plain), BeforeValidator(_on_one_line)
PartName = Annotated[str, Field(max_length=MAX_TEXT["part"]), *_ONE_LINE]
Note = Annotated[str, Field(max_length=MAX_TEXT["note"]), *_ONE_LINE]
Edge = Annotated[str, Field(max_length=MAX_TEXT["edge_1"]), *_ONE_LINE]
Size = Annotated[float, Field(ge=0.1, le=MAX_SIZE, allow_inf_nan=False), BeforeValidator(not_a_flag)]
Quantity = Annotated[int, Field(ge=1, le=MAX_QUANTITY), BeforeValidator(not_a_flag)]
Priority = Annotated[int, Field(ge=1, le=10), BeforeValidator(not_a_flag)]
Due = Annotated[datetime | date, BeforeValidator(_iso_moment)]


class OrderLine(BaseModel):
    """So many parts of one size and material. Its name is ORDER/LINE."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", str_strip_whitespace=True, coerce_numbers_to_str=True
    )

    order: Name
    line: Name
    material: Name
    length: Size
    width: Size
    quantity: Quantity
    due: Due | None = None
    priority: Priority = 1
    grain: Grain = "none"
    customer: Customer = ""
    part: PartName = Field(default="", description="What the part is called.")
    note: Note = ""
    edge_1: Edge = Field(default="", description="The banding of one long edge.")
    edge_2: Edge = Field(default="", description="The banding of the other long edge.")
    edge_3: Edge = Field(default="", description="The banding of one short edge.")
    edge_4: Edge = Field(default="", description="The banding of the other short edge.")

    @field_validator("due", "priority", "grain", "customer", *DESCRIPTION, mode="before")
    @classmethod
    def _blank_is_default(cls, value: Any, info: ValidationInfo) -> Any:
        return cls.model_fields[str(info.field_name)].default if value in (None, "") else value

    @field_validator("line")
    @classmethod
    def _keep_names_apart(cls, line: str) -> str:
        if "/" in line:
            raise ValueError(phrase("a line may not hold '/', which parts it from its order in ORDER/LINE"))
        return line

    def to_line(self, zone: tzinfo) -> Line:
        return Line(
            order=self.order,
            number=self.line,
            material=self.material,
            length=tenths(self.length),
            width=tenths(self.width),
            quantity=self.quantity,
            due=instant(self.due, zone) if self.due else None,
            priority=self.priority,
            grain=self.grain,
            customer=self.customer,
            **{field: getattr(self, field) for field in DESCRIPTION},
        )
