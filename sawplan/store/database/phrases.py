"""A reason's id and values, kept as JSON in a column beside its English."""

import json
from datetime import date, datetime
from typing import Any

from sqlalchemy import Column, ColumnElement, Dialect, Text, TypeDecorator, func, type_coerce

from sawplan.wording import Figure, Phrase, figure, phrase


class ReasonText(TypeDecorator[str]):
    """Selecting the column reads the one beside it too, and gives the phrase that was written."""

    impl = Text
    cache_ok = True

    def column_expression(self, column: ColumnElement[str]) -> ColumnElement[str]:
        columns = getattr(getattr(column, "table", None), "c", {})  # An expression or a label has none.
        beside = columns.get(f"{column.key}_phrase", "")
        return type_coerce(func.coalesce(beside, "").concat("\n").concat(column), self)

    def process_result_value(self, value: str | None, dialect: Dialect) -> str | None:
        if value is None:
            return None
        kept, _, english = value.partition("\n")
        return restored(english, kept)


def reason_columns(name: str, *, nullable: bool = True) -> tuple[Column[str], Column[str]]:
    """An INSERT fills `NAME_phrase` by itself. An UPDATE of the reason must set it, with `dumped`."""
    beside = Column(
        f"{name}_phrase", Text, default=lambda row: dumped(row.get_current_parameters().get(name))
    )
    return Column(name, ReasonText, nullable=nullable), beside


def dumped(text: object) -> str | None:
    return json.dumps(_to_json(text), default=int) if isinstance(text, Phrase) else None


def restored(english: str, kept: str | None) -> str:
    """The English decides. It stays plain if nothing was kept, or what was kept says something else."""
    found: str = json.loads(kept, object_hook=_from_json) if kept else english
    return found if found == english else english


def _to_json(value: object) -> object:
    match value:
        case Phrase():
            return {"id": value.template, "values": [(k, _to_json(v)) for k, v in value.values.items()]}
        case Figure(value=date() as moment):
            return {"date": moment.isoformat(), "spec": value.spec}
        case Figure():
            return {"number": value.value, "spec": value.spec}
        case _:
            return value if isinstance(value, int | float) else str(value)


def _from_json(kept: dict[str, Any]) -> str:
    if "id" in kept:
        return phrase(kept["id"], **dict(kept["values"]))
    return figure(datetime.fromisoformat(kept["date"]) if "date" in kept else kept["number"], kept["spec"])
