"""A plan as a file."""

from typing import Literal

from fastapi import Response

from sawplan.cutting import Plan
from sawplan.formats.cut_sheets import cut_sheets
from sawplan.formats.language import Language
from sawplan.formats.ptx import runs_to_ptx
from sawplan.formats.spreadsheets import plan_to_csv, plan_to_xlsx
from sawplan.planning import Snapshot
from sawplan.settings import Settings

Format = Literal["cut-sheets", "csv", "xlsx", "ptx"]

_MEDIA_TYPES: dict[Format, str] = {
    "cut-sheets": "text/html",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ptx": "text/plain",
}
_NO_SCRIPTS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


def described(*formats: Format) -> dict[int | str, dict[str, object]]:
    """For a route's `responses`. With no format named, all of them."""
    return {200: {"content": {_MEDIA_TYPES[format]: {} for format in formats or _MEDIA_TYPES}}}


def attachment(content: bytes, stem: str, format: Format) -> Response:
    """`stem` goes into a header, so it is never a user's text."""
    disposition = {"Content-Disposition": f'attachment; filename="{stem}.{format}"'}
    return Response(content, headers=disposition, media_type=_MEDIA_TYPES[format])


def export(
    plan_id: int, plan: Plan, inputs: Snapshot, settings: Settings, format: Format, language: Language
) -> Response:
    name, zone = f"plan-{plan_id}", settings.zone
    cutting = (plan.runs, inputs.saw, inputs.materials)
    match format:
        case "cut-sheets":
            page = cut_sheets(*cutting, lines=plan.lines, zone=zone, language=language, title=f"#{plan_id}")
            return Response(page, headers=_NO_SCRIPTS, media_type=_MEDIA_TYPES[format])
        case "csv":
            content = plan_to_csv(plan, zone)
        case "xlsx":
            content = plan_to_xlsx(plan, zone)
        case "ptx":
            content = runs_to_ptx(name, *cutting, lines=plan.lines, version=settings.ptx.version, zone=zone)
    return attachment(content, name, format)
