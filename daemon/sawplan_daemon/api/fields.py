"""The values that requests carry, each bounded so that either database can take it."""

import re
from typing import Annotated

from fastapi import Query
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from sawplan.formats.order_line import Due

_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def _storable(text: str) -> str:
    if found := _UNSTORABLE.search(text):
        raise ValueError(f"it holds the character U+{ord(found[0]):04X}, which cannot be stored")
    return text


Text = Annotated[str, Field(max_length=500), AfterValidator(_storable)]
Id = Annotated[int, Field(ge=0, lt=2**53)]
Count = Annotated[int, Field(ge=0, lt=2**31, strict=True)]
Time = Due
"""ISO 8601. Without a zone it is the plant's time, and a bare date is the end of that day."""

LineName = Annotated[
    Text, Query(description="ORDER/LINE. It is not in the path, since it may hold anything.")
]
Limit = Annotated[int, Query(ge=1, le=500, description="The most items on a page.")]
IdCursor = Annotated[Id | None, Query(description="The `next` of the page before.")]


class Body(BaseModel):
    """A misspelt key is refused, since ignoring it would pass for success."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
