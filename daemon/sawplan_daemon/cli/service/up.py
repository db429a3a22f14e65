"""`sawplan up`: everything, on one machine."""

import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.options import Config
from sawplan_daemon.cli.places import DATA_DIR, HOST, PORT, Host, Port, Speed
from sawplan_daemon.cli.terminal import note, say
from sawplan_daemon.supervise.data_folder import DataFolder

if TYPE_CHECKING:
    from sawplan_daemon.supervise.launcher import System

DEMO_DIR = Path("sawplan-demo")
_TEND_SECONDS = 0.25


def up(
    config: Config = None,
    data_dir: Annotated[
        Path | None,
        typer.Option(
            envvar="SAWPLAN_DATA_DIR",
            metavar="FOLDER",
            help=f"Where the database and the admin token are kept: {DATA_DIR}, or {DEMO_DIR} with --demo.",
        ),
    ] = None,
    host: Host = HOST,
    port: Port = PORT,
    workers: Annotated[int, typer.Option(min=1, max=64, help="Workers for replan; one more improves.")] = 1,
    demo: Annotated[
        bool, typer.Option("--demo", help="Load the mill's orders and run a simulated saw.")
    ] = False,
    speed: Speed = 60,
) -> None:
    """Start Redis, the daemon and the workers, restart any that die, and stop them all on Ctrl-C."""
    from sawplan.settings import Servers
    from sawplan.store import DatabaseUnavailable
    from sawplan_daemon import stopping
    from sawplan_daemon.observe import logs
    from sawplan_daemon.supervise.demo import Demo
    from sawplan_daemon.supervise.launcher import launch

    stop = stopping.on_signal()
    folder = DataFolder(data_dir or (DEMO_DIR if demo else DATA_DIR))
    _check_settings(config, folder)
    with ExitStack() as stack:
        log_file = stack.enter_context(_demo_log(folder).open("a")) if demo else None
        logs.configure("up", log_file)
        # Made-up orders must never reach a plant's own servers.
        servers = Servers(database_url=None, redis_url=None) if demo else Servers()
        system = stack.enter_context(
            launch(folder, config, host, port, replanners=workers, servers=servers, output=log_file)
        )
        say("Starting. The first start spends up to a minute compiling the pattern generator.")
        show, ready = None, False
        while not stop.wait(_TEND_SECONDS):
            for name in system.supervisor.tend():
                if log_file:
                    _narrate(f"The {name} stopped and is restarted; {log_file.name} says why.")
            if not ready and (ready := system.ready()):
                _welcome(system)
                show = Demo(system, speed, _narrate) if demo else None
            if show:
                with suppress(DatabaseUnavailable):
                    show.step()
        say("Stopping.")


def _check_settings(config: Path | None, folder: DataFolder) -> None:
    """Refuse a bad file before anything starts, unless the plant has earlier settings to run on."""
    from sawplan.settings import SettingsError, load_settings

    try:
        warnings = load_settings(config).warnings()
    except SettingsError as error:
        if not folder.has_settings():
            raise
        warnings = [f"{error}\nThe last good settings stay in force."]
    for warning in warnings:
        note(f"Warning: {warning}", "yellow")


def _welcome(system: "System") -> None:
    say(f"Sawplan is ready at {system.url}", "bold")
    # Off a terminal this output is somebody's log, so the link goes without its token.
    token = system.folder.admin_token() if sys.stdout.isatty() else None
    link = f"{system.url}/sign-in#{quote(token, safe='')}" if token else f"{system.url}/sign-in"
    say(f"Sign in to the board: {link}", "bold")
    say(f"The admin token is in {system.folder.token_file}. Ctrl-C stops everything.")


def _narrate(sentence: str) -> None:
    say(f"{time.strftime('%H:%M:%S')}  {sentence}")


def _demo_log(folder: DataFolder) -> Path:
    """The file that a demonstration logs to, which also marks the folder as one."""
    file = folder.path / "demo.log"
    if folder.database_file.exists() and not file.exists():
        raise SawplanError(
            f"{folder.path} holds a plant's own orders; give the demonstration another --data-dir."
        )
    folder.create()
    return file
