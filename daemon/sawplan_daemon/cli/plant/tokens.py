"""`sawplan tokens`: who may do what."""

from typing import Annotated, Literal

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, group, show_page
from sawplan_daemon.cli.plant.client import Client, segment
from sawplan_daemon.cli.terminal import note, print_json, say

app = group("tokens", "List, create and revoke access tokens.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="What the history will call its holder.")]


@app.command("list")
def list_tokens(data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """List tokens, without their secrets."""
    daemon = Client(data_dir)
    columns: Columns = {
        "Name": "name",
        "Role": "role",
        "Saw": "saw",
        "Created": lambda token: daemon.clock(token["created_at"]),
        "Revoked": lambda token: daemon.clock(token["revoked_at"]),
    }
    show_page(daemon.get("/api/tokens"), as_json, columns, "There is no token.")


@app.command()
def create(
    name: Name,
    role: Annotated[Literal["viewer", "operator", "planner", "admin", "saw"], typer.Option()],
    saw: Annotated[str | None, typer.Option(metavar="NAME", help="For the role `saw`: which one.")] = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Create a token, and print its secret this once."""
    issued = Client(data_dir).call("POST", "/api/tokens", {"name": name, "role": role, "saw": saw})
    if as_json:
        print_json(issued)
    else:
        note(f"This is {name}'s token. Only its hash is stored, so it cannot be shown again.")
        say(issued["token"])


@app.command()
def revoke(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Revoke a token, and sign out every browser that used it."""
    revoked = Client(data_dir).call("DELETE", f"/api/tokens/{segment(name)}")
    if as_json:
        print_json(revoked)
    else:
        say(f"Revoked {name}.")
