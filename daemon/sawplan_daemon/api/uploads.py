"""What the routes that take a file share."""

from typing import Annotated, cast, get_args

from fastapi import Depends, Request
from pydantic import AfterValidator, Field

from sawplan.settings import Column
from sawplan_daemon.api.fields import Text

_RAW_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
TAKES_A_FILE = {"requestBody": {"required": True, "content": _RAW_FILE}}


async def _raw_body(request: Request) -> bytes:
    return await request.body()


def _check_columns(columns: list[str]) -> list[str]:
    for column in columns:
        heading, _, field = column.rpartition("=")
        if not heading or field not in get_args(Column):
            fields = ", ".join(get_args(Column))
            raise ValueError(f"write {column!r} as HEADING=FIELD, where FIELD is one of {fields}")
    return columns


FileContent = Annotated[bytes, Depends(_raw_body)]
ColumnChoices = Annotated[
    list[Text],
    AfterValidator(_check_columns),
    Field(
        description="HEADING=FIELD or NUMBER=FIELD, for a column that is not understood. `ignore` drops it."
    ),
]


def by_heading(columns: list[str]) -> dict[str, Column]:
    return cast(dict[str, Column], dict(column.rsplit("=", 1) for column in columns))
