"""The options that write a plan to files, and the writing."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.options import file_option

if TYPE_CHECKING:
    from sawplan.cutting import Plan
    from sawplan.formats.export import Format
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
        for path in self._files().values():
            if path.resolve() in taken:
                raise SawplanError(
                    f"{path} is already an input or an output of this command; name another file."
                )
            taken.add(path.resolve())
            path.parent.mkdir(parents=True, exist_ok=True)
        if self.svg:
            self.svg.mkdir(parents=True, exist_ok=True)

    def write(self, plan: "Plan", settings: "Settings", title: str) -> None:
        if not (self.svg or self._files()):
            return
        from sawplan.formats.export import Export
        from sawplan.formats.svg import pattern_svg

        saw, short = settings.saw(plan.saw), frozenset(shortage.line for shortage in plan.short)
        if self.svg:
            for number, run in enumerate(plan.runs, 1):
                drawing = pattern_svg(run.pattern, saw, lines=plan.lines, language=self.language)
                _write(self.svg / f"run-{number:03}.svg", drawing.encode())
        export = Export(title, plan, saw, settings.materials_of(plan.saw), plan.lines, continuing=short)
        for format, path in self._files().items():
            _write(path, export.render(format, settings, self.language, self.label_paper, self.labels_per))

    def _files(self) -> dict["Format", Path]:
        """The labels come last, so that a refusal to make very many costs no other file."""
        formats: tuple[Format, ...] = "cut-sheets", "csv", "xlsx", "ptx", "labels"
        paths = self.cut_sheets, self.csv, self.xlsx, self.ptx, self.labels
        return {format: path for format, path in zip(formats, paths, strict=True) if path}


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise SawplanError(f"Cannot write {path}: {error.strerror}.") from None
