"""The plant's settings. Every version is kept."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Request

from sawplan.application import settings_change
from sawplan.application.settings_change import SettingsReceipt
from sawplan.settings import Settings, differences
from sawplan.store.database.paging import Page
from sawplan.store.history import listings
from sawplan_daemon.api.access import Admin, GuardedRoute, Viewer
from sawplan_daemon.api.fields import IdCursor, Limit
from sawplan_daemon.api.reasons import for_reader
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/settings", tags=["settings"], route_class=GuardedRoute)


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
        return (settings_change.dry_run if dry_run else settings_change.change)(tx, new, who.name)


@router.patch("")
def change_settings(
    who: Admin,
    database: Db,
    request: Request,
    patch: Annotated[dict[str, Any], Body()],
    dry_run: bool = False,
) -> SettingsReceipt:
    """Change the keys that are sent, and keep the rest. Null removes a key or a table."""
    with database.write() as tx:
        new = differences.patched(tx.settings, patch)
        receipt = (settings_change.dry_run if dry_run else settings_change.change)(tx, new, who.name)
    return for_reader(request, receipt)


@router.get("/versions")
def list_settings_versions(
    _: Viewer, database: Db, cursor: IdCursor = None, limit: Limit = 50
) -> Page[listings.SettingsVersion]:
    """Newest first. A plan's `settings_id` names one of these."""
    with database.read() as tx:
        return listings.settings_page(tx, cursor, limit)
