"""The `sawplan` command. Each command imports what it needs when it runs, so that the others start fast."""

import atexit
import gc
import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sawplan.errors import SawplanError
from sawplan_daemon.cli.commands import Commands
from sawplan_daemon.cli.offline import init, simulate, solve
from sawplan_daemon.cli.plant import (
    floor,
    history,
    jobs,
    orders,
    plan,
    plans,
    recovery,
    settings,
    status,
    stock,
    tokens,
)
from sawplan_daemon.cli.service import saw, services, up, upkeep
from sawplan_daemon.cli.terminal import note, say

BAD_INPUT = 2


class _ExplainsErrors(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """The one place where an error that the user can mend becomes a message and an exit code."""
        try:
            return super().invoke(ctx)
        except SawplanError as error:
            note(error, "red")
        except OSError as error:
            if error.filename is None:
                raise
            note(f"{error.filename}: {error.strerror}.", "red")
        raise typer.Exit(BAD_INPUT)


app = Commands(
    cls=_ExplainsErrors, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"sawplan {version('sawplan')}")
        raise typer.Exit


@app.callback()
def _sawplan(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Production scheduling for panel mills: orders in SQL, cutting patterns on the saw's queue."""


app.command()(solve.solve)
app.command()(simulate.simulate)
app.command()(init.init)
app.command()(up.up)
app.command()(services.daemon)
app.command()(services.worker)
app.command()(services.migrate)
app.command()(upkeep.backup)
app.command()(upkeep.restore)
app.command()(upkeep.archive)
app.command()(saw.saw)
app.command()(status.status)
app.command()(plan.plan)
for subject in (orders, plans, jobs, floor, stock, history, settings, tokens, recovery):
    app.add_typer(subject.app)


def main() -> None:
    atexit.register(gc.freeze)  # Python's last collections would walk every module, for a fifth of a command.
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that lacks a customer's letters is no reason to lose the plan.
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="sawplan")
