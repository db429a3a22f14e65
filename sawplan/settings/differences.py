"""How two versions of the settings differ, key by key, and how one's edits carry over to another."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sawplan.settings.plant import Settings

_Tables = Mapping[str, Any]
_MOST_LISTED = 8


@dataclass(frozen=True)
class KeyChange:
    """`key` is written as in TOML. A side that lacks the key is null."""

    key: str
    old: Any
    new: Any

    def __str__(self) -> str:
        if self.old is None or self.new is None:
            return f"{self.key} is {'removed' if self.new is None else 'added'}"
        old, new = (json.dumps(value, ensure_ascii=False) for value in (self.old, self.new))
        return f"{self.key} from {old} to {new}"


def between(old: Settings, new: Settings) -> list[KeyChange]:
    return list(_changes(old.to_json(), new.to_json(), ()))


def in_words(changes: Sequence[KeyChange]) -> str:
    more = len(changes) - _MOST_LISTED
    return "; ".join(map(str, changes[:_MOST_LISTED])) + (f"; and {more} more" if more > 0 else "")


def with_edits(settings: Settings, before: Settings, after: Settings, source: str) -> Settings:
    """A three-way merge: `settings`, but for the keys that were edited from `before` to `after`."""
    return Settings.from_json(_merged(settings.to_json(), before.to_json(), after.to_json()), source)


def patched(settings: Settings, patch: _Tables) -> Settings:
    return Settings.from_json(merge_patch(settings.to_json(), patch))


def merge_patch(tables: _Tables, patch: _Tables) -> dict[str, Any]:
    """A JSON merge patch (RFC 7396): tables are merged, lists are replaced whole, and null removes a key."""
    merged = dict(tables)
    for key, value in patch.items():
        if isinstance(value, dict):
            merged[key] = merge_patch(tables[key] if isinstance(tables.get(key), dict) else {}, value)
        elif value is None:
            merged.pop(key, None)
        else:
            merged[key] = value
    return merged


def _changes(old: _Tables, new: _Tables, path: tuple[str, ...]) -> Iterator[KeyChange]:
    for key in {**old, **new}:
        was, now = old.get(key), new.get(key)
        name = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)
        if isinstance(was, dict) and isinstance(now, dict):
            yield from _changes(was, now, (*path, name))
        elif was != now:
            yield KeyChange(".".join((*path, name)), was, now)


def _merged(kept: _Tables, before: _Tables, after: _Tables) -> dict[str, Any]:
    merged = {}
    for key in {**after, **kept}:
        sides = kept.get(key), before.get(key), after.get(key)
        if all(isinstance(side, dict) for side in sides):
            merged[key] = _merged(kept[key], before[key], after[key])
        elif (value := sides[0] if sides[1] == sides[2] else sides[2]) is not None:
            merged[key] = value
    return merged
