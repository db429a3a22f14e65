"""The plant's settings. Every version is kept."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Body

from sawplan.settings import Settings
from sawplan.store import settings_history
from sawplan.store.database.paging import Page
from sawplan.store.history import listings
from sawplan_daemon.api.access import Admin, GuardedRoute, Viewer
from sawplan_daemon.api.fields import IdCursor, Limit
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/settings", tags=["settings"], route_class=GuardedRoute)


@dataclass(frozen=True)
class SettingsReceipt:
    """`changed` names the top-level keys that differ. `version` is the one now in force."""

    changed: list[str]
    version: int | None


@router.get("")
def get_settings(_: Viewer, database: Db) -> dict[str, Any]:
    """The tables of the settings file, with every default filled in."""
    with database.read() as tx:
        return tx.settings.to_json()


@router.put("")
def replace_settings(
    who: Admin, database: Db, tables: Annotated[dict[str, Any], Body()], dry_run: bool = False
) -> SettingsReceipt:
    """Put these in force and replan. A key that is left out returns to its default."""
    new = Settings.from_json(tables)
    with database.write() as tx:
        old = tx.settings.to_json()
        if not dry_run:
            settings_history.change(tx, new, who.name)
        changed = [key for key, value in new.to_json().items() if value != old.get(key)]
        return SettingsReceipt(changed, tx.settings_id)


@router.get("/versions")
def list_settings_versions(
    _: Viewer, database: Db, cursor: IdCursor = None, limit: Limit = 50
) -> Page[listings.SettingsVersion]:
    """Newest first. A plan's `settings_id` names one of these."""
    with database.read() as tx:
        return listings.settings_page(tx, cursor, limit)
