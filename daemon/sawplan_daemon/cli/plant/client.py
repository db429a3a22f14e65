"""The daemon's API as commands call it, so that they are held to the same roles as any other caller."""

import json
import weakref
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from sawplan.errors import SawplanError

if TYPE_CHECKING:
    import httpx

Json = dict[str, Any]

_ANSWER_SECONDS = 600  # A large import, or a trial plan that must compile first.
_PAGE = 500


class Unreachable(SawplanError):
    """No daemon answers, or it cannot reach its database."""


class Client:
    def __init__(self, data_dir: Path, archive: Path | None = None) -> None:
        """With an `archive`, that file answers, and no daemon is needed."""
        import httpx

        from sawplan_daemon import http_client
        from sawplan_daemon.supervise.data_folder import DataFolder

        if archive:
            from sawplan_daemon.api.archives import ArchiveTransport

            self._url = str(archive)
            self._http = httpx.Client(base_url="http://archive", transport=ArchiveTransport(archive))
            weakref.finalize(self, self._http.close)
            return
        folder = DataFolder(data_dir)
        self._url = folder.daemon_url().rstrip("/")
        self._http = http_client.connect(self._url, folder.token(), _ANSWER_SECONDS)

    def get(self, path: str, **query: object) -> Json:
        return self.call("GET", path, **query)

    def call(self, method: str, path: str, body: object = None, **query: object) -> Json:
        """`body` is sent as JSON, unless it is bytes. A query value of None is left out."""
        answer = self.fetch(method, path, body, **query)
        try:
            document: Json = json.loads(answer)
        except ValueError:
            raise Unreachable(f"What answers at {self._url} is not Sawplan; check SAWPLAN_URL.") from None
        return document

    def pages(self, path: str, limit: int, **query: object) -> Json:
        """Up to `limit` items as one page; 0 takes them all."""
        items: list[Json] = []
        cursor = None
        while True:
            page = self.get(
                path, cursor=cursor, limit=min(_PAGE, limit - len(items)) if limit else _PAGE, **query
            )
            items, cursor = items + page["items"], page["next"]
            if cursor is None or len(items) == limit:
                return {"items": items, "next": cursor}

    def fetch(self, method: str, path: str, body: object = None, **query: object) -> bytes:
        return self.send(method, path, body, **query).content

    def send(self, method: str, path: str, body: object = None, **query: object) -> "httpx.Response":
        import httpx

        from sawplan_daemon import http_client

        options: Json = {"content": body} if isinstance(body, bytes) else {"json": body}
        options["params"] = {key: value for key, value in query.items() if value is not None}
        try:
            answer = self._http.request(method, path, **options)
        except (httpx.TransportError, httpx.InvalidURL) as error:
            raise Unreachable(
                f"The daemon at {self._url} does not answer ({error}). Start it with `sawplan up`, "
                "or say where it is with --data-dir or SAWPLAN_URL."
            ) from None
        except ValueError as error:  # A NaN, or an argument that is not Unicode.
            raise SawplanError(f"That cannot be sent: {error}.") from None
        if answer.is_success:
            return answer
        if refusal := http_client.refusal_in(answer):
            raise (Unreachable if refusal["code"] == "unavailable" else SawplanError)(_explained(refusal))
        raise Unreachable(f"{self._url} answered {answer.status_code}, and not as Sawplan does.")

    def saw_path(self, saw: str | None) -> str:
        """The route of the named saw; if none is named, of the token's or the plant's only one."""
        names = [saw or self._session["saw"]]
        if not names[0]:
            names = [entry["name"] for entry in self.get("/api/saws")["items"]]
        if len(names) > 1:
            raise SawplanError(f"The plant has the saws {', '.join(names)}; choose one with --saw.")
        return f"/api/saws/{segment(names[0])}"

    def clock(self, moment: str | None, seconds: bool = False) -> str:
        """A time from the API, as the plant's clocks show it."""
        if moment is None:
            return ""
        local = datetime.fromisoformat(moment).astimezone(ZoneInfo(self._session["timezone"]))
        return f"{local:%F %T}" if seconds else f"{local:%F %R}"

    @cached_property
    def _session(self) -> Json:
        return self.get("/api/session")


def segment(name: str) -> str:
    """A name as one step of a path. Dots are escaped too, since `..` would climb out of it."""
    return quote(name, safe="", errors="replace").replace(".", "%2E")


def _explained(refusal: Json) -> str:
    if refusal["code"] == "bad_rows":
        return f"{refusal['message']}\nMend the file, or add its other rows with --partial."
    # A field's own name is the option's; where it stood in the request is no help here.
    fields = (f"{fault['where'].rpartition('.')[2]}: {fault['message']}" for fault in refusal["faults"])
    return "\n".join(fields) or str(refusal["message"])
