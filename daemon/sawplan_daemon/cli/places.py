"""Options that say where the running system is."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.supervise.data_folder import DataFolder

DATA_DIR = Path("sawplan-data")
HOST = "127.0.0.1"
PORT = 8080

Host = Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 opens it to the network.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The HTTP port; 0 takes any that is free.")]
Speed = Annotated[float, typer.Option(min=0.01, max=1e9, help="How many times as fast as a real saw to cut.")]


@dataclass(frozen=True)
class Place:
    """Which plant a command works on."""

    data_dir: Annotated[
        Path,
        typer.Option(
            "--data-dir",
            envvar="SAWPLAN_DATA_DIR",
            metavar="FOLDER",
            help="The folder of `sawplan up`, for whatever the environment does not name.",
        ),
    ] = DATA_DIR

    @property
    def folder(self) -> DataFolder:
        return DataFolder(self.data_dir)


@dataclass(frozen=True)
class ServicePlace(Place):
    """Only the daemon reads `--config`. The other services accept it, so one set of options serves all."""

    config: Annotated[str | None, typer.Option("--config", hidden=True)] = None
