"""Bounds on a JSON body's width. Each value costs memory once parsed, and each fault a kilobyte."""

import json
from collections.abc import Callable
from typing import Any

from fastapi import Request
from pydantic import ValidationError, WrapValidator
from pydantic_core import PydanticKnownError
from starlette.exceptions import HTTPException

from sawplan.formats.orders.limits import has_more_values
from sawplan_daemon.api.errors import MOST_FAULTS

_BYTES_A_VALUE = 24
"""A body may hold one value for so many bytes of its limit. That is 50,000 lines with every field."""
_MOST_KEYS = 100
_BATCH = 100


class BoundedRequest(Request):
    async def json(self) -> Any:
        """Count the values before any is built."""
        body = await self.body()
        text = body.decode(json.detect_encoding(body), "surrogatepass")
        most = self.scope["body_limit"] // _BYTES_A_VALUE
        if has_more_values(text, most):
            raise HTTPException(413, f"The request has more than {most:,} values; send it in parts.")
        return json.loads(text)


def bounded_list(most: int) -> WrapValidator:
    """For a list of objects: at most so many, read no further than the faults that an answer can list."""

    def check(items: Any, validate: Callable[[Any], Any]) -> Any:
        if not (items and isinstance(items, list)):
            return validate(items)
        if len(items) > most:
            sizes = {"field_type": "List", "max_length": most, "actual_length": len(items)}
            raise PydanticKnownError("too_long", sizes)
        if any(isinstance(item, dict) and len(item) > _MOST_KEYS for item in items):
            raise ValueError(
                f"an item has more than {_MOST_KEYS} keys; send a list with one object for each line"
            )
        valid, faults = [], 0
        for end in range(_BATCH, len(items) + _BATCH, _BATCH):
            try:
                valid += validate(items[end - _BATCH : end])
            except ValidationError as error:
                if (faults := faults + error.error_count()) >= MOST_FAULTS:
                    break
        return validate(items[:end]) if faults else valid  # Again, so that each fault has its own index.

    return WrapValidator(check)
