"""`sawplan backup`, `restore` and `archive`. They go straight to the database, and need no daemon."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.places import ServicePlace
from sawplan_daemon.cli.terminal import say


def backup(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="A new file, or a folder to put one in.")
    ] = Path(),
    *,
    place: ServicePlace,
) -> None:
    """Copy the database, SQLite or PostgreSQL, to one file. Sawplan can go on working."""
    from sawplan.store.upkeep.backup import back_up

    with place.folder.existing_database() as database:
        say(f"Backed up {database} to {back_up(database, file)}.")


def restore(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="The backup.")] = None,
    by_hand: Annotated[
        bool, typer.Option("--by-hand", help="No FILE: other tools, such as pg_restore, have put it back.")
    ] = False,
    *,
    place: ServicePlace,
) -> None:
    """Put a backup in the database's place. No job is released until `sawplan recovery confirm`."""
    from sawplan.store import Database
    from sawplan.store.upkeep import restore as restoring

    if by_hand == (file is not None):
        raise typer.BadParameter("name a backup, or give --by-hand, but not both.", param_hint="FILE")
    folder = place.folder
    with (
        folder.occupied(),
        Database(folder.database_url()) if file else folder.existing_database() as database,
    ):
        done = (
            restoring.restore(database, file, folder.path) if file else restoring.restored_by_hand(database)
        )
    say(f"Restored {database} as it was at {done.restore.backup_at:%F %T} UTC.")
    if done.replaced:
        say(f"What it held before is kept in {done.replaced}.")
    say(f"New jobs are numbered from {done.restore.first_job}.")
    say("No job is released until a person has confirmed what was cut since.", "yellow")
    say("Start Sawplan, then open the board or run `sawplan recovery`.", "yellow")


def archive(
    before: Annotated[
        str, typer.Option(metavar="DATE", help="Like 2027-01-01, at the plant. That day itself stays.")
    ],
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A new file, or a folder to put one in; else the data folder."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count what would move.")] = False,
    *,
    place: ServicePlace,
) -> None:
    """Move old plans, events and recalled jobs to a file. Sawplan can go on working."""
    from sawplan.formats.order_line import YEARS, instant
    from sawplan.store.upkeep import archive as archiving

    try:
        moment = datetime.fromisoformat(before)
    except ValueError:
        moment = None
    if moment is None or moment.year not in YEARS:
        raise SawplanError(f"--before {before} is not a date; write it like 2027-01-01.")
    folder = place.folder
    with folder.open_database() as database:
        with database.read() as tx:
            moment = instant(moment, tx.settings.zone)
        if file is None:
            folder.create()
        done = archiving.archive(database, moment, file or folder.path, dry_run)
    what = f"{done.plans:,} plans, {done.events:,} events and {done.jobs:,} recalled jobs"
    if dry_run:
        say(f"It would move {what}.")
    elif done.file is None:
        say(f"Nothing from before {before} can be moved, so no file was written.")
    else:
        say(f"Moved {what} to {done.file}.")
        say("Keep that file: it is in no backup. `sawplan plans --archive FILE` reads it.")
