"""The options that write a plan to files, and the writing."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.options import file_option

if TYPE_CHECKING:
    from sawplan.cutting import Plan
    from sawplan.settings import Settings

Language = Annotated[Literal["en", "pt-BR"], typer.Option(help="Of the cut sheets and labels.")]
Labels = Annotated[Path | None, file_option("Write labels to print, as HTML.")]
LabelPaper = Annotated[
    Literal["a4-8", "a4-14", "a4-21", "a4-24", "roll"],
    typer.Option(help="An A4 sheet of so many labels, or a 100 x 50 mm roll."),
]
LabelsPer = Annotated[
    Literal["pallet", "part"] | None,
    typer.Option(help="Without it, part on a saw that is unloaded by hand, and pallet on any other."),
]


@dataclass(frozen=True)
class Exports:
    cut_sheets: Annotated[Path | None, file_option("Write cut sheets to print, as HTML.")] = None
    language: Language = "en"
    svg: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Write each run's drawing.")
    ] = None
    csv: Annotated[Path | None, file_option("Write the plan as CSV.")] = None
    xlsx: Annotated[Path | None, file_option("Write the plan as xlsx.")] = None
    ptx: Annotated[Path | None, file_option("Write the plan as PTX.")] = None
    labels: Labels = None
    label_paper: LabelPaper = "a4-14"
    labels_per: LabelsPer = None

    def named(self, name: str) -> "Exports":
        """The same files for another plan, with this name after each one's own: `plan-NAME.ptx`."""
        paths = {field.name: getattr(self, field.name) for field in fields(self)}
        renamed: dict[str, Any] = {
            key: path / name if key == "svg" else path.with_name(f"{path.stem}-{name}{path.suffix}")
            for key, path in paths.items()
            if isinstance(path, Path)
        }
        return replace(self, **renamed)

    def prepare(self, *inputs: Path | None) -> None:
        """Make the folders, so that a wrong path fails before the search and not after it."""
        taken = {path.resolve() for path in inputs if path}
        for path in filter(None, (self.cut_sheets, self.csv, self.xlsx, self.ptx, self.labels)):
            if path.resolve() in taken:
                raise SawplanError(
                    f"{path} is already an input or an output of this command; name another file."
                )
            taken.add(path.resolve())
            path.parent.mkdir(parents=True, exist_ok=True)
        if self.svg:
            self.svg.mkdir(parents=True, exist_ok=True)

    def write(self, plan: "Plan", settings: "Settings", title: str) -> None:
        saw, materials, zone = settings.saw(plan.saw), settings.materials_of(plan.saw), settings.zone
        if self.cut_sheets:
            from sawplan.formats.cut_sheets import cut_sheets

            page = cut_sheets(
                plan.runs,
                saw,
                materials,
                lines=plan.lines,
                zone=zone,
                language=self.language,
                title=title,
                continuing=[shortage.line for shortage in plan.short],
            )
            _write(self.cut_sheets, page.encode())
        if self.svg:
            from sawplan.formats.svg import pattern_svg

            for number, run in enumerate(plan.runs, 1):
                drawing = pattern_svg(run.pattern, saw, lines=plan.lines, language=self.language)
                _write(self.svg / f"run-{number:03}.svg", drawing.encode())
        if self.csv or self.xlsx:
            from sawplan.formats.spreadsheets import plan_to_csv, plan_to_xlsx

            for path, convert in ((self.csv, plan_to_csv), (self.xlsx, plan_to_xlsx)):
                if path:
                    _write(path, convert(plan, zone))
        if self.ptx:
            from sawplan.formats.ptx import runs_to_ptx

            version = settings.ptx.version
            _write(
                self.ptx,
                runs_to_ptx(title, plan.runs, saw, materials, lines=plan.lines, version=version, zone=zone),
            )
        if self.labels:  # Last, so that a refusal to make very many costs no other file.
            from sawplan.formats.labels import labels

            page = labels(
                plan.runs,
                saw,
                lines=plan.lines,
                paper=self.label_paper,
                per=self.labels_per,
                language=self.language,
                title=title,
            )
            _write(self.labels, page.encode())


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise SawplanError(f"Cannot write {path}: {error.strerror}.") from None
