"""`sawplan settings`: the settings in force, and changing them while the plant runs."""

import json
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.plant.context import Limit, Plant, Saw
from sawplan_daemon.cli.plant.records import as_sent, built
from sawplan_daemon.cli.terminal import note, print_rows, say

if TYPE_CHECKING:
    from sawplan.application.calibration import Calibration
    from sawplan.application.settings_change import SettingsReceipt
    from sawplan.store.database.paging import Page
    from sawplan.store.history.listings import SettingsVersion

app = subject("settings", "Show the settings in force, change them, and list their versions.")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Check them, and change nothing.")]
Tables = dict[str, Any]


@app.command()
def show(plant: Plant) -> None:
    """Print the settings in force, as TOML that `apply` takes."""
    import tomli_w

    tables: Tables = plant.get("/api/settings")
    if not plant.shown_as_json(tables):
        say(tomli_w.dumps(as_sent(tables)).rstrip())


@app.command()
def apply(
    file: Annotated[Path, typer.Argument(metavar="FILE")], dry_run: DryRun = False, *, plant: Plant
) -> None:
    """Put a settings file in force, whole, and replan."""
    from sawplan.settings import load_settings

    _send(plant, "PUT", load_settings(file).to_json(), dry_run)


@app.command("set")
def set_keys(
    assignments: Annotated[
        list[str], typer.Argument(metavar="KEY=VALUE...", help="TOML, as in planning.overrun_percent=2.")
    ],
    dry_run: DryRun = False,
    *,
    plant: Plant,
) -> None:
    """Change some keys, keep the rest, and replan."""
    from sawplan.settings.differences import merge_patch

    patch: Tables = {}
    for assignment in assignments:
        try:
            patch = merge_patch(patch, tomllib.loads(assignment))
        except tomllib.TOMLDecodeError:
            raise SawplanError(
                f"{assignment!r} is not TOML. Write KEY=VALUE with text in quotes, as in 'timezone=\"UTC\"'."
            ) from None
    # TOML has dates and times, which JSON carries as text.
    _send(plant, "PATCH", json.loads(json.dumps(patch, default=str)), dry_run)


@app.command()
def calibrate(
    saw: Saw = None,
    put_in_force: Annotated[bool, typer.Option("--apply", help="Put the fitted values in force.")] = False,
    *,
    plant: Plant,
) -> None:
    """Fit a saw's time constants to how long its reported jobs really took."""
    fit: Calibration = plant.get(f"{plant.saw_path(saw)}/calibration")
    if not plant.as_json:
        _print_fit(fit)
    if put_in_force:
        fitted = {"saws": {fit.saw: {entry.key: entry.fitted for entry in fit.keys}}}
        receipt: SettingsReceipt = plant.call("PATCH", "/api/settings", fitted)
        if not plant.shown_as_json(as_sent(fit) | {"applied": receipt}):
            _print_receipt(receipt, dry_run=False)
    elif not plant.shown_as_json(fit):
        say("Nothing is changed; --apply puts the fitted values in force.")


@app.command()
def versions(limit: Limit = 20, *, plant: Plant) -> None:
    """List who changed the settings and when. With --json, each version is there whole."""
    page: Page[SettingsVersion] = plant.pages("/api/settings/versions", limit)
    rows = (
        {"Version": one.id, "Since": plant.clock(one.at, seconds=True), "Who": one.actor, "From": one.source}
        for one in page.items
    )
    plant.show_page(page, rows, "None is recorded yet.")


def _send(plant: Plant, method: str, tables: Tables, dry_run: bool) -> None:
    receipt: SettingsReceipt = plant.call(method, "/api/settings", tables, dry_run=dry_run)
    if not plant.shown_as_json(receipt):
        _print_receipt(receipt, dry_run)


def _print_receipt(receipt: "SettingsReceipt", dry_run: bool) -> None:
    from sawplan.settings.differences import KeyChange

    changed = ", ".join(receipt.changed)
    if not changed:
        say("Those settings are in force already.")
    elif dry_run:
        say(f"They are sound, and would change {changed}. That was a dry run; nothing is changed.")
    else:
        say(f"Changed {changed}; version {receipt.version} is in force.")
    for change in built(list[KeyChange], receipt.keys):
        say(f"  {change}")
    if receipt.recalled:
        say(f"Jobs that this recalls: {', '.join(map(str, receipt.recalled))}.")
    for rejection in receipt.rejected:
        say(f"This rejects {rejection.line}: {rejection.reason}")
    for warning in receipt.warnings:
        note(f"Warning: {warning}", "yellow")


def _print_fit(fit: "Calibration") -> None:
    print_rows(
        {
            "Key": entry.key,
            "Present": entry.present,
            "Fitted": entry.fitted,
            "Give or take": "no job used it" if entry.margin is None else entry.margin,
        }
        for entry in fit.keys
    )
    say(f"From {fit.jobs} jobs, less {fit.outliers} that held a stoppage or a late press.")
    say(
        f"A typical job's time is {fit.present_error_percent} % off with the present values, "
        f"and {fit.fitted_error_percent} % with the fitted ones."
    )
