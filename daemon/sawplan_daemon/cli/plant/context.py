"""What every command that asks the daemon is given: the plant, and the way to show its answers."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.plant.client import Client, segment
from sawplan_daemon.cli.plant.records import as_sent
from sawplan_daemon.cli.terminal import Row, note, print_json, print_rows

if TYPE_CHECKING:
    import httpx

    from sawplan.store.database.paging import Page
    from sawplan.store.floor.overview import SawOverview
    from sawplan_daemon.api.routes.tokens import Session

NO = 1
"""The exit code when the command worked and its answer is no."""

Saw = Annotated[str | None, typer.Option(metavar="NAME", help="Which saw, where there are several.")]
Limit = Annotated[int, typer.Option(min=0, help="The most rows to show; 0 shows all.")]


@dataclass(frozen=True)
class Plant(Client):
    as_json: AsJson = False

    def shown_as_json(self, answer: object) -> bool:
        """With --json, print the answer as it came. Otherwise the caller puts it in words."""
        if self.as_json:
            print_json(as_sent(answer))
        return self.as_json

    def show_page(self, page: "Page[Any]", rows: Iterable[Row], empty: str) -> None:
        if self.shown_as_json(page):
            return
        print_rows(rows, empty)
        if page.next is not None:
            note("There are more; --limit 0 shows all.")

    def clock(self, moment: datetime | str | None, seconds: bool = False) -> str:
        """A time from the API, as the plant's clocks show it."""
        if moment is None:
            return ""
        local = datetime.fromisoformat(str(moment)).astimezone(ZoneInfo(self._session.timezone))
        return f"{local:%F %T}" if seconds else f"{local:%F %R}"

    def saw_path(self, saw: str | None) -> str:
        """The route of the named saw; if none is named, of the token's or the plant's only one."""
        return f"/api/saws/{segment(saw or self._session.saw or self._only_saw())}"

    def _only_saw(self) -> str:
        saws: Page[SawOverview] = self.get("/api/saws")
        names = [saw.name for saw in saws.items]
        if len(names) > 1:
            raise SawplanError(f"The plant has the saws {', '.join(names)}; choose one with --saw.")
        return names[0]

    @cached_property
    def _session(self) -> "Session":
        return self.get("/api/session")


@dataclass(frozen=True)
class _ArchiveOption:
    """A base class of its own, since that is what lists it before `--data-dir` in the help."""

    archive: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Read this archive or backup, and not the running plant."),
    ] = None


@dataclass(frozen=True)
class PlantOrArchive(Plant, _ArchiveOption):
    """With an archive, that file answers, and no daemon is needed."""

    @property
    def _url(self) -> str:
        return str(self.archive or super()._url)

    @cached_property
    def _http(self) -> "httpx.Client":
        if not self.archive:
            return super()._http
        import httpx

        from sawplan_daemon.api.archives import ArchiveTransport

        return httpx.Client(base_url="http://archive", transport=ArchiveTransport(self.archive))
