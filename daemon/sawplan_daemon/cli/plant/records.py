"""The API's JSON, read by the names of its types' fields.

Those types live beside the SQL that fills them, and to import them takes several times as long as a whole
command. So a command imports them for mypy alone, and is handed a `JsonRecord` in each one's place. A record
has its type's fields and none of its methods, and its times are still ISO text.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

T = TypeVar("T")


class JsonRecord(Mapping[str, Any]):
    """A JSON object: read by attribute where the API has a class, and by key where it has a dictionary."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.__dict__ = fields

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


def read(text: str | bytes) -> Any:
    return json.loads(text, object_hook=JsonRecord)


def as_sent(record: object) -> Any:
    """The plain dictionaries and lists that the API sends, for a record or for the real thing."""
    return json.loads(json.dumps(record, default=_fields))


def built(kind: type[T], record: T) -> T:
    """The real thing, for a command that needs one of its methods."""
    from pydantic import TypeAdapter

    return TypeAdapter(kind).validate_python(as_sent(record))


def _fields(value: object) -> Any:
    if isinstance(value, JsonRecord):
        return vars(value)
    from pydantic import TypeAdapter

    return TypeAdapter(type(value)).dump_python(value, mode="json")
