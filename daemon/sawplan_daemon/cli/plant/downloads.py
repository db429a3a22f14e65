"""Having the daemon write a plan, a job or a report to a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.cli import exports
from sawplan_daemon.cli.options import file_option
from sawplan_daemon.cli.plant.client import Client
from sawplan_daemon.cli.terminal import note

_FORMATS = {".html": "cut-sheets", ".csv": "csv", ".xlsx": "xlsx", ".ptx": "ptx"}

Export = Annotated[Path | None, file_option("Write it to .html (cut sheets), .csv, .xlsx or .ptx.")]


@dataclass(frozen=True)
class Labelling:
    labels: exports.Labels = None
    label_paper: exports.LabelPaper = "a4-14"
    labels_per: exports.LabelsPer = None


def download(plant: Client, path: str, export: Path | None, labelling: Labelling, **options: object) -> bool:
    """Write the files that are asked for, and say whether any was."""
    files = {_format(export): export} if export else {}
    if labels := labelling.labels:
        if export and export.resolve() == labels.resolve():
            raise typer.BadParameter("--export writes that file; name another.", param_hint="--labels")
        files["labels"] = labels
        options |= {"paper": labelling.label_paper, "per": labelling.labels_per}
    for format, file in files.items():
        file.write_bytes(plant.send("GET", f"{path}/export", format=format, **options).content)
        note(f"Wrote {file}.")
    return bool(files)


def _format(file: Path) -> str:
    if format := _FORMATS.get(file.suffix.lower()):
        return format
    raise typer.BadParameter(f"end the name with one of {', '.join(_FORMATS)}.", param_hint="--export")
