"""A plan or a job as a file."""

from typing import Literal, get_args

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field

from sawplan.application.exports import Export
from sawplan.formats.cut_sheets import cut_sheets
from sawplan.formats.labels import LabelPaper, LabelUnit, labels
from sawplan.formats.language import Language
from sawplan.formats.ptx import runs_to_ptx
from sawplan.formats.spreadsheets import plan_to_csv, plan_to_xlsx
from sawplan.settings import Settings

RunFormat = Literal["cut-sheets", "labels", "ptx"]
"""Those that suit a few runs as well as a whole plan."""
Format = Literal[RunFormat, "csv", "xlsx"]

RUN_FORMATS: tuple[Format, ...] = get_args(RunFormat)
_MEDIA_TYPES: dict[Format, str] = {
    "cut-sheets": "text/html",
    "labels": "text/html",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ptx": "text/plain",
}
_NO_SCRIPTS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


class ExportOptions(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    format: Format
    language: Language = "en"
    paper: LabelPaper = "a4-14"
    """For labels: an A4 sheet of so many, or a 100 x 50 mm roll."""
    per: LabelUnit | None = None
    """For labels. If not given, `part` on a saw that is unloaded by hand, and `pallet` on any other."""


class JobExportOptions(ExportOptions):
    format: RunFormat = "cut-sheets"


class CurrentPlanExportOptions(ExportOptions):
    minutes: int | None = Field(default=None, ge=1, le=10**6)
    """Only the runs that begin within this time of the first. Not for spreadsheets."""


def described(*formats: Format) -> dict[int | str, dict[str, object]]:
    """For a route's `responses`. With no format named, all of them."""
    return {200: {"content": {_MEDIA_TYPES[format]: {} for format in formats or _MEDIA_TYPES}}}


def respond(export: Export, settings: Settings, options: ExportOptions) -> Response:
    """A page to print opens in the browser; any other format is saved as a file."""
    content, media_type = _content(export, settings, options), _MEDIA_TYPES[options.format]
    if media_type == "text/html":
        return Response(content, headers=_NO_SCRIPTS, media_type=media_type)
    return attachment(content, export.name, options.format)


def attachment(content: str | bytes, name: str, format: Format) -> Response:
    saved = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, headers=saved, media_type=_MEDIA_TYPES[format])


def _content(export: Export, settings: Settings, options: ExportOptions) -> str | bytes:
    runs, saw, lines, zone = export.plan.runs, export.saw, export.lines, settings.zone
    match options.format:
        case "cut-sheets":
            return cut_sheets(
                runs,
                saw,
                export.materials,
                lines=lines,
                zone=zone,
                language=options.language,
                title=export.name,
                jobs=export.jobs,
                continuing=export.continuing,
                standing=export.standing,
            )
        case "labels":
            return labels(
                runs,
                saw,
                lines=lines,
                paper=options.paper,
                per=options.per,
                language=options.language,
                title=export.name,
                jobs=export.jobs,
            )
        case "csv":
            return plan_to_csv(export.plan, zone)
        case "xlsx":
            return plan_to_xlsx(export.plan, zone)
        case "ptx":
            version = settings.ptx.version
            return runs_to_ptx(
                export.name, runs, saw, export.materials, lines=lines, version=version, zone=zone
            )
