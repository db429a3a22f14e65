"""The daemon's API as commands call it, so that they are held to the same roles as any other caller."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast
from urllib.parse import quote

from sawplan.errors import SawplanError
from sawplan_daemon.cli.places import Place
from sawplan_daemon.cli.plant import records

if TYPE_CHECKING:
    import httpx

    from sawplan.store.database.paging import Page
    from sawplan_daemon.api.errors import ErrorBody

Answer = TypeVar("Answer")
"""The type that the route returns. mypy makes the caller name it."""

_ANSWER_SECONDS = 600  # A large import, or a trial plan that must compile first.
_PAGE = 500


class Unreachable(SawplanError):
    """No daemon answers, or it cannot reach its database."""


@dataclass(frozen=True)
class Client(Place):
    _answers: list[tuple[str, str, bytes]] = field(default_factory=list, init=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if "_http" in vars(self):
            self._http.close()
        if misfit := self._misfit_behind(error):
            raise SawplanError(
                f"This command cannot read the answer from {self._url} ({misfit}). "
                "Use the same version of Sawplan as the daemon."
            ) from None

    def get(self, path: str, **query: object) -> Answer:  # type: ignore[type-var]
        return self.call("GET", path, **query)

    def call(self, method: str, path: str, body: object = None, **query: object) -> Answer:  # type: ignore[type-var]
        return self.read(self.send(method, path, body, **query), path)

    def pages(self, path: str, limit: int, **query: object) -> "Page[Answer]":
        """Up to `limit` items as one page; 0 takes them all."""
        items: list[Answer] = []
        cursor = None
        while True:
            most = min(_PAGE, limit - len(items)) if limit else _PAGE
            page: Page[Answer] = self.get(path, cursor=cursor, limit=most, **query)
            items, cursor = items + page.items, page.next
            if cursor is None or len(items) == limit:
                return cast("Page[Answer]", records.JsonRecord({"items": items, "next": cursor}))

    def send(self, method: str, path: str, body: object = None, **query: object) -> "httpx.Response":
        """`body` is sent as JSON, unless it is bytes. A query value of None is left out."""
        import httpx

        from sawplan_daemon import http_client

        content: dict[str, Any] = {"content": body} if isinstance(body, bytes) else {"json": body}
        http = self._http
        try:
            answer = http.request(method, path, params=given(query), **content)
        except (httpx.TransportError, httpx.InvalidURL) as error:
            raise Unreachable(
                f"The daemon at {self._url} does not answer ({error}). Start it with `sawplan up`, "
                "or say where it is with --data-dir or SAWPLAN_URL."
            ) from None
        except ValueError as error:  # A NaN, or an argument that is not Unicode.
            raise SawplanError(f"That cannot be sent: {error}.") from None
        if answer.is_success:
            return answer
        if http_client.refusal_in(answer):
            raise _as_error(records.read(answer.content))
        raise Unreachable(f"{self._url} answered {answer.status_code}, and not as Sawplan does.")

    def read(self, answer: "httpx.Response", path: str) -> Answer:  # type: ignore[type-var]
        self._answers.append((answer.request.method, path, answer.content))
        try:
            return cast(Answer, records.read(answer.content))
        except ValueError:
            raise Unreachable(f"What answers at {self._url} is not Sawplan; check SAWPLAN_URL.") from None

    @property
    def _url(self) -> str:
        return self.folder.daemon_url().rstrip("/")

    @cached_property
    def _http(self) -> "httpx.Client":
        from sawplan_daemon import http_client

        return http_client.connect(self._url, self.folder.token(), _ANSWER_SECONDS)

    def _misfit_behind(self, error: BaseException | None) -> str | None:
        """Answers are validated only once a command has tripped, so one that it can read always serves."""
        if isinstance(error, AttributeError) and isinstance(error.obj, records.JsonRecord):
            return f"{error.name} is missing"
        if isinstance(error, AttributeError | LookupError | TypeError | ValueError):
            from sawplan_daemon.api.shapes import misfit

            return next(filter(None, (misfit(*answer) for answer in self._answers)), None)
        return None


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def segment(name: str) -> str:
    """A name as one step of a path. Dots are escaped too, since `..` would climb out of it."""
    return quote(name, safe="", errors="replace").replace(".", "%2E")


def _as_error(body: "ErrorBody") -> SawplanError:
    refusal = body.error
    if refusal.code == "bad_rows":
        return SawplanError(f"{refusal.message}\nMend the file, or add its other rows with --partial.")
    # A field's own name is the option's; where it stood in the request is no help here.
    fields = "\n".join(f"{fault.where.rpartition('.')[2]}: {fault.message}" for fault in refusal.faults)
    return (Unreachable if refusal.code == "unavailable" else SawplanError)(fields or refusal.message)
