"""What every table of the settings file shares."""

import re
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic_core import ErrorDetails

from sawplan.wording import phrase

Millimetres = Annotated[float, Field(ge=0, le=100_000, strict=True)]
Size = Annotated[float, Field(ge=0.1, le=100_000, strict=True)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(table, dict) and (unknown := [str(key) for key in table if key not in known]):
            raise ValueError(" ".join(_unknown(key, known) for key in unknown))
        return table


def broken_bound(fault: ErrorDetails) -> str | None:
    """Pydantic's own words for it, as a phrase. Order lines and counts are told the same."""
    bound = next(iter(fault.get("ctx", {}).values()), None)
    bound = int(bound) if isinstance(bound, float) and bound.is_integer() else bound
    match fault["type"]:
        case "finite_number":
            return phrase("it should be a finite number")
        case "greater_than_equal":
            return phrase("it should be greater than or equal to %(least)s", least=bound)
        case "less_than_equal":
            return phrase("it should be less than or equal to %(most)s", most=bound)
        case "string_too_short" if bound == 1:
            return phrase("it should have at least 1 character")
        case "string_too_long":
            return phrase("it should have at most %(most)s characters", most=bound)
        case _:
            return None


def _unknown(key: str, known: list[str]) -> str:
    if close := get_close_matches(re.sub(r"[-\s]", "_", key.lower()), known, n=1):
        return f"unknown key {key!r}; did you mean {close[0]!r}?"
    return f"unknown key {key!r}; the keys are {', '.join(known)}."
