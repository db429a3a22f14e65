"""A plan or a job as a file."""

from typing import get_args

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field

from sawplan.formats.export import Export, Format, RunFormat
from sawplan.formats.labels import LabelPaper, LabelUnit
from sawplan.formats.language import Language
from sawplan.settings import Settings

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
    content = export.render(options.format, settings, options.language, options.paper, options.per)
    if _MEDIA_TYPES[options.format] == "text/html":
        return Response(content, headers=_NO_SCRIPTS, media_type="text/html")
    return attachment(content, export.name, options.format)


def attachment(content: bytes, name: str, format: Format) -> Response:
    saved = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, headers=saved, media_type=_MEDIA_TYPES[format])
