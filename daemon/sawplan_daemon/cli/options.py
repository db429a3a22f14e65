"""Options that mean the same in every command that has them."""

import math
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Write JSON, and nothing else, to standard output.")]
Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="Of the search's choices.")]
Saw = Annotated[
    str | None, typer.Option(metavar="NAME", help="The saw to plan, where the book's materials have several.")
]


def config_option(default: str) -> Any:
    help = f"The plant's settings (TOML). Without it, {default}."
    return typer.Option("--config", envvar="SAWPLAN_CONFIG", metavar="FILE", help=help)


Config = Annotated[Path | None, config_option("the Holzma mill's")]


def file_option(help: str) -> Any:
    """For a file that the command writes."""
    return typer.Option(metavar="FILE", dir_okay=False, help=help)


def moment(text: str) -> datetime:
    from sawplan.formats.order_line import YEARS

    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a time; write it like 2027-01-04T06:00Z.") from None
    if moment.year not in YEARS:
        raise typer.BadParameter(f"the year must be from {YEARS[0]} to {YEARS[-1]}.")
    return moment


def check_seconds(seconds: float) -> float:
    if not 0 <= seconds < math.inf:
        raise typer.BadParameter(f"{seconds:g} is not a number of seconds.")
    return seconds
