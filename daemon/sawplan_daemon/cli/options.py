"""Options that mean the same in every command that has them."""

from pathlib import Path
from typing import Annotated

import typer

Config = Annotated[
    Path | None,
    typer.Option(
        "--config",
        envvar="SAWPLAN_CONFIG",
        metavar="FILE",
        help="The plant's settings (TOML). Without it, the Holzma mill's.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Write JSON, and nothing else, to standard output.")]
