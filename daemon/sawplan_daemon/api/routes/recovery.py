"""After a restore: what was cut since the backup."""

from fastapi import APIRouter
from pydantic import Field

from sawplan.store.upkeep import confirmation
from sawplan_daemon.api.access import GuardedRoute, Planner, Viewer
from sawplan_daemon.api.fields import Body, Count, Text
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/recovery", tags=["recovery"], route_class=GuardedRoute)


class Confirmation(Body):
    cut: dict[Text, Count] = Field(default_factory=dict)
    """Each line's good parts in all, where GET /api/recovery has them wrong."""


@router.get("")
def get_recovery(_: Viewer, database: Db) -> confirmation.Recovery:
    """Whether a restore waits to be confirmed, and each line's count. Meanwhile no job is released."""
    with database.read() as tx:
        return confirmation.outlook(tx)


@router.post("/confirm")
def confirm_recovery(who: Planner, database: Db, said: Confirmation | None = None) -> confirmation.Recovery:
    """The counts are right, and every part pallet has been taken off the stations."""
    with database.write() as tx:
        return confirmation.confirm(tx, said.cut if said else {}, who.name)
