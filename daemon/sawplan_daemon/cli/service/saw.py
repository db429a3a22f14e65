"""`sawplan saw`: the agent that stands between a saw and its queue."""

from pathlib import Path
from typing import Annotated

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.places import Place, Speed


def saw(
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Take each job's time, and cut nothing.")
    ] = False,
    watched: Annotated[
        Path | None,
        typer.Option(
            "--folder", metavar="DIR", help="Write each job as PTX to the folder that the saw watches."
        ),
    ] = None,
    name: Annotated[
        str, typer.Option("--name", "--saw", help="The saw, as the settings name it.")
    ] = "holzma",
    speed: Speed = 1,
    url: Annotated[str | None, typer.Option(envvar="SAWPLAN_URL", help="The daemon's address.")] = None,
    *,
    place: Place,
) -> None:
    """Read a saw's queue, and claim, cut and report each job. The token is SAWPLAN_TOKEN."""
    from sawplan_daemon import stopping
    from sawplan_daemon.observe import logs
    from sawplan_daemon.saw.agent import Agent
    from sawplan_daemon.saw.claims import Claims
    from sawplan_daemon.saw.folder import WatchedFolder
    from sawplan_daemon.saw.simulated import SimulatedSaw
    from sawplan_workers import broker

    if simulate == (watched is not None):
        raise SawplanError("Say what is to cut the jobs: either --folder DIR or --simulate.")
    logs.configure("saw")
    folder, stop = place.folder, stopping.on_signal()
    claims = Claims(url or folder.daemon_url(), folder.token(), stop)
    redis = broker.connect(folder.redis_url())
    bridge = WatchedFolder(watched, name, claims) if watched else None
    if bridge:
        bridge.resume(stop)
    Agent(name, redis, claims, bridge or SimulatedSaw(speed), stop).run()
