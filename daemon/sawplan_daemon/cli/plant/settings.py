"""`sawplan settings`: the settings in force, and changing them while the plant runs."""

import json
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, Limit, Saw, group, print_items, show_page
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.terminal import note, print_json, say

app = group("settings", "Show the settings in force, change them, and list their versions.")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Check them, and change nothing.")]


@app.command()
def show(data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Print the settings in force, as TOML that `apply` takes."""
    import tomli_w

    tables = Client(data_dir).get("/api/settings")
    if as_json:
        print_json(tables)
    else:
        say(tomli_w.dumps(tables).rstrip())


@app.command()
def apply(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    dry_run: DryRun = False,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Put a settings file in force, whole, and replan."""
    from sawplan.settings import load_settings

    _send("PUT", Client(data_dir), load_settings(file).to_json(), dry_run, as_json)


@app.command("set")
def set_keys(
    assignments: Annotated[
        list[str], typer.Argument(metavar="KEY=VALUE...", help="TOML, as in planning.overrun_percent=2.")
    ],
    dry_run: DryRun = False,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Change some keys, keep the rest, and replan."""
    patch: Json = {}
    for assignment in assignments:
        try:
            patch = _merged(patch, tomllib.loads(assignment))
        except tomllib.TOMLDecodeError:
            raise SawplanError(
                f"{assignment!r} is not TOML. Write KEY=VALUE with text in quotes, as in 'timezone=\"UTC\"'."
            ) from None
    # TOML has dates and times, which JSON carries as text.
    _send("PATCH", Client(data_dir), json.loads(json.dumps(patch, default=str)), dry_run, as_json)


@app.command()
def calibrate(
    saw: Saw = None,
    put_in_force: Annotated[bool, typer.Option("--apply", help="Put the fitted values in force.")] = False,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Fit a saw's time constants to how long its reported jobs really took."""
    daemon = Client(data_dir)
    fit = daemon.get(f"{daemon.saw_path(saw)}/calibration")
    if not as_json:
        _print_fit(fit)
    if put_in_force:
        fitted = {"saws": {fit["saw"]: {entry["key"]: entry["fitted"] for entry in fit["keys"]}}}
        fit["applied"] = daemon.call("PATCH", "/api/settings", fitted)
    if as_json:
        print_json(fit)
    elif put_in_force:
        _print_receipt(fit["applied"], dry_run=False)
    else:
        say("Nothing is changed; --apply puts the fitted values in force.")


@app.command()
def versions(limit: Limit = 20, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """List who changed the settings and when. With --json, each version is there whole."""
    daemon = Client(data_dir)
    columns: Columns = {
        "Version": "id",
        "Since": lambda version: daemon.clock(version["at"], seconds=True),
        "Who": "actor",
        "From": "source",
    }
    show_page(daemon.pages("/api/settings/versions", limit), as_json, columns, "None is recorded yet.")


def _send(method: str, daemon: Client, tables: Json, dry_run: bool, as_json: bool) -> None:
    receipt = daemon.call(method, "/api/settings", tables, dry_run=dry_run)
    if as_json:
        print_json(receipt)
    else:
        _print_receipt(receipt, dry_run)


def _print_receipt(receipt: Json, dry_run: bool) -> None:
    from sawplan.settings.differences import KeyChange

    changed = ", ".join(receipt["changed"])
    if not changed:
        say("Those settings are in force already.")
    elif dry_run:
        say(f"They are sound, and would change {changed}. That was a dry run; nothing is changed.")
    else:
        say(f"Changed {changed}; version {receipt['version']} is in force.")
    for entry in receipt["keys"]:
        say(f"  {KeyChange(**entry)}")
    if receipt["recalled"]:
        say(f"Jobs that this recalls: {', '.join(map(str, receipt['recalled']))}.")
    for line in receipt["rejected"]:
        say(f"This rejects {line['line']}: {line['reason']}")
    for warning in receipt["warnings"]:
        note(f"Warning: {warning}", "yellow")


def _print_fit(fit: Json) -> None:
    columns: Columns = {
        "Key": "key",
        "Present": "present",
        "Fitted": "fitted",
        "Give or take": lambda entry: "no job used it" if entry["margin"] is None else entry["margin"],
    }
    print_items(fit["keys"], columns)
    say(f"From {fit['jobs']} jobs, less {fit['outliers']} that held a stoppage or a late press.")
    say(
        f"A typical job's time is {fit['present_error_percent']} % off with the present values, "
        f"and {fit['fitted_error_percent']} % with the fitted ones."
    )


def _merged(tables: Json, changes: Json) -> Json:
    merged = dict(tables)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merged(merged[key], value) if both_tables else value
    return merged
