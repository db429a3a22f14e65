"""`sawplan init`: a commented settings file to start from."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from sawplan.bundled import bundled
from sawplan.errors import SawplanError
from sawplan_daemon.cli.offline.shop import SETTINGS_FILE
from sawplan_daemon.cli.terminal import say


def init(
    path: Annotated[Path, typer.Argument(metavar="[FILE]", help="Where to write.")] = SETTINGS_FILE,
    plant: Annotated[
        Literal["holzma", "beam-saw"],
        typer.Option(help="The hardboard mill, or a shop with a plain beam saw."),
    ] = "holzma",
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented settings file."""
    try:
        with path.open("wb" if force else "xb") as file:
            file.write((bundled("config") / f"{plant}.toml").read_bytes())
    except FileExistsError:
        raise SawplanError(f"{path} exists already; name another file, or replace it with --force.") from None
    found = " `solve` and `simulate` find it by themselves in this folder." if path == SETTINGS_FILE else ""
    say(f"Wrote {path}. Edit it, then give it to any command with --config {path}.{found}")
