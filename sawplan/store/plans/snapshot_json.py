"""A plan's inputs as JSON, without loss, so that the plan can be checked and made again years later.

Sizes stay in tenths. The lines, which are most of it, are rows under one heading.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from pydantic import TypeAdapter

from sawplan.cutting import DESCRIPTION, BoardKey, Line
from sawplan.planning.model.snapshot import Snapshot

_SNAPSHOT = TypeAdapter(Snapshot)
_COLUMNS = [field.name for field in fields(Line)]


def snapshot_to_json(snapshot: Snapshot) -> dict[str, Any]:
    plain = replace(
        snapshot,
        materials=dict(snapshot.materials),
        stacks=dict(snapshot.stacks),
        duals=dict(snapshot.duals),
        stock={},
    )
    document: dict[str, Any] = _SNAPSHOT.dump_python(plain, mode="json")
    lines = document["lines"]
    columns = [name for name in _COLUMNS if name not in DESCRIPTION or any(line[name] for line in lines)]
    document["lines"] = {"columns": columns, "rows": [[line[name] for name in columns] for line in lines]}
    document["stock"] = [[*key, sheets] for key, sheets in sorted(snapshot.stock.items())]
    # Sets have no order of their own, and equal snapshots must give equal text.
    document["calendar"]["holidays"].sort()
    for shift in document["calendar"]["shifts"]:
        shift["days"].sort()
    return document


def snapshot_from_json(document: Mapping[str, Any]) -> Snapshot:
    columns, rows = document["lines"]["columns"], document["lines"]["rows"]
    lines = [dict(zip(columns, row, strict=True)) for row in rows]
    stock = {BoardKey(*key): sheets for *key, sheets in document.get("stock", ())}
    earlier_release = {"to_the_last_sheet": False, "duals": document.get("prices", {})}
    return _SNAPSHOT.validate_python({**earlier_release, **document, "lines": lines, "stock": stock})
