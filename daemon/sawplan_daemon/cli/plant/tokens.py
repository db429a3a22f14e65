"""`sawplan tokens`: who may do what."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.plant.client import segment
from sawplan_daemon.cli.plant.context import Plant
from sawplan_daemon.cli.terminal import note, say

if TYPE_CHECKING:
    from sawplan.store.access.tokens import Token
    from sawplan.store.database.paging import Page
    from sawplan_daemon.api.routes.tokens import IssuedToken

app = subject("tokens", "List, create and revoke access tokens.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="What the history will call its holder.")]


@app.command("list")
def list_tokens(plant: Plant) -> None:
    """List tokens, without their secrets."""
    page: Page[Token] = plant.get("/api/tokens")
    rows = (
        {
            "Name": token.name,
            "Role": token.role,
            "Saw": token.saw,
            "Created": plant.clock(token.created_at),
            "Revoked": plant.clock(token.revoked_at),
        }
        for token in page.items
    )
    plant.show_page(page, rows, "There is no token.")


@app.command()
def create(
    name: Name,
    role: Annotated[Literal["viewer", "operator", "planner", "admin", "saw"], typer.Option()],
    saw: Annotated[str | None, typer.Option(metavar="NAME", help="For the role `saw`: which one.")] = None,
    *,
    plant: Plant,
) -> None:
    """Create a token, and print its secret this once."""
    issued: IssuedToken = plant.call("POST", "/api/tokens", {"name": name, "role": role, "saw": saw})
    if not plant.shown_as_json(issued):
        note(f"This is {name}'s token. Only its hash is stored, so it cannot be shown again.")
        say(issued.token)


@app.command()
def revoke(name: Name, plant: Plant) -> None:
    """Revoke a token, and sign out every browser that used it."""
    revoked: Token = plant.call("DELETE", f"/api/tokens/{segment(name)}")
    if not plant.shown_as_json(revoked):
        say(f"Revoked {name}.")
