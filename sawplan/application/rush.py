"""Rushing a line: the soonest due time that it can meet is estimated, and given to it."""

from dataclasses import replace
from datetime import timedelta

from sawplan.cutting import Line
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store import Conflict, Transaction
from sawplan.store.orders import editing, lines
from sawplan.store.orders.lines import LineState
from sawplan.store.plans import workload

_RUSH_BOARD_USE = 0.5
_RUSH_STRIPS = 6
_RUSH_MARGIN_SECONDS = 1800


def rush(tx: Transaction, name: str, actor: str) -> None:
    """Plan the line at the top priority, for the soonest time that is reachable. Its row does not change."""
    editing.set_rush(tx, name, as_rushed(tx, name).rush_due, actor)


def as_rushed(tx: Transaction, name: str) -> LineState:
    """The line as a rush would leave it."""
    editing.existing_row(tx, name)
    state = lines.get(tx, name)
    if state.status != "open" or state.saw is None:
        raise Conflict("line_not_open", f"{name} is {state.status}, so it cannot be rushed.")
    snapshot, line = workload.read(tx, state.saw).snapshot, state.line
    seconds = _RUSH_MARGIN_SECONDS + _ample_seconds(snapshot, line)
    saw, stacks = snapshot.saw, snapshot.stacks
    if saw.unloading == "pallets" and name not in stacks and len(stacks) >= saw.stations:
        # It gets a station only when one of the open stacks is finished.
        waits = (_ample_seconds(snapshot, other) for other in snapshot.lines if other.name in stacks)
        seconds += min(waits, default=0)
    reachable = snapshot.calendar.after(snapshot.start, seconds)
    due = reachable.replace(second=0, microsecond=0) + timedelta(minutes=1)
    return replace(state, rush_due=min(due, state.rush_due or due))


def undo_rush(tx: Transaction, name: str, actor: str) -> None:
    """Plan the line by its own priority and due time again."""
    editing.set_rush(tx, name, None, actor)


def _ample_seconds(snapshot: Snapshot, line: Line) -> float:
    """The saw time to finish a line, even in patterns that suit it poorly."""
    saw, material = snapshot.saw, snapshot.materials[line.material]
    board = max(board.length * board.width for board in material.boards)
    per_sheet = max(1, int(_RUSH_BOARD_USE * board / (line.length * line.width)))
    cycle = saw.seconds_for(1, _RUSH_STRIPS)
    return saw.books(material, -(-line.needed // per_sheet)) * cycle
