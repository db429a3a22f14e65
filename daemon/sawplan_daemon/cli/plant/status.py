"""`sawplan status`: which parts are up, even when the daemon is not there to say."""

from pathlib import Path

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import NO, Columns, print_items
from sawplan_daemon.cli.plant.client import Client, Json, Unreachable
from sawplan_daemon.cli.terminal import print_json, say

_PARTS: Columns = {"Part": "part", "State": lambda check: "up" if check["ok"] else "DOWN", "Detail": "detail"}


def status(data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Show which parts are up, what needs a person, and each saw. Exits 1 if a part is down."""
    try:
        found = Client(data_dir).get("/api/status")
    except Unreachable as error:
        found = _at_first_hand(data_dir, str(error))
    if as_json:
        print_json(found)
    else:
        _print(found)
    if not found["ready"]:
        raise typer.Exit(NO)


def _at_first_hand(data_dir: Path, complaint: str) -> Json:
    """Ask the database and Redis directly, as far as this machine knows where they are."""
    from contextlib import suppress

    from pydantic import TypeAdapter

    from sawplan.errors import SawplanError
    from sawplan.store import Database
    from sawplan_daemon.observe import status
    from sawplan_daemon.supervise.data_folder import DataFolder
    from sawplan_workers import broker

    folder = DataFolder(data_dir)
    found: Json = {"version": status.VERSION, "checks": [], "warnings": [], "lines": {}, "saws": []}
    # Connecting to an SQLite file that is not there would create it.
    if folder.database_url() != folder.sqlite_url or folder.database_file.exists():
        with suppress(SawplanError), Database(folder.database_url()) as database:
            seen = status.examine(database, broker.connect(folder.redis_url()))
            found = TypeAdapter(status.Status).dump_python(seen, mode="json")
    api = {"part": "api", "ok": False, "detail": complaint}
    return found | {"ready": False, "checks": [api, *found["checks"]]}


def _print(found: Json) -> None:
    print_items(found["checks"], _PARTS)
    if found["saws"]:
        say()
        columns: Columns = {
            "Saw": "name",
            "State": _state,
            "Plan": "plan",
            "Open lines": "open_lines",
            "Late": "late_lines",
            "Short": "short_lines",
            "Jobs waiting": lambda saw: len(saw["released"]),
        }
        print_items(found["saws"], columns)
    if found["lines"]:
        say()
        say("Lines: " + ", ".join(f"{count} {name}" for name, count in found["lines"].items()) + ".")
    for warning in found["warnings"]:
        say(f"Warning: {warning}", "yellow")


def _state(saw: Json) -> str:
    state = "DOWN" if saw["down"] else f"cutting job {saw['cutting']}" if saw["cutting"] else "idle"
    return f"{state}, replanning" if saw["replanning"] else state
