"""Settings: materials and their boards, shifts, prices and tokens. A change is tried before it is saved."""

from typing import get_args

from fastapi import APIRouter, Request, Response

from sawplan.settings import Settings
from sawplan.settings.shifts import Day
from sawplan.store import settings_history
from sawplan.store.access import tokens
from sawplan_daemon.api.access import Forbidden
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)


@router.get("/settings")
def plant_settings(request: Request) -> Response:
    with open_page(request) as page:
        if not page.who.may("admin"):
            raise Forbidden(f"The settings need the role admin, and {page.who.name} is a {page.who.role}.")
        tx = page.tx
        return page.render(
            "settings.html",
            settings=tx.settings,
            calendars=_calendars(tx.settings),
            days=get_args(Day),
            warnings=[*tx.settings.warnings(), *filter(None, [settings_history.file_warning(tx)])],
            tokens=[token for token in tokens.every(tx) if token.revoked_at is None],
        )


def _calendars(settings: Settings) -> dict[str | None, dict[str, object]]:
    """The plant's shifts and holidays; and with several saws, or one that has its own, each saw's."""
    plant = {"shifts": settings.shifts, "holidays": settings.holidays}
    found: dict[str | None, dict[str, object]] = {None: dict(plant)}
    for name, saw in settings.saws.items():
        own = {key: value for key in plant if (value := getattr(saw, key)) is not None}
        if own or len(settings.saws) > 1:
            found[name] = {**plant, **own}
    return found
