"""Order lines from a file: a preview, the import, and undoing it."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from sawplan.cutting import Grain, Line, millimetres
from sawplan.formats.orders import Doubt, OrderFileError, Problem, Understanding
from sawplan.formats.orders.choices import Choices, Precedent, Reading, Upload
from sawplan.formats.orders.order_file import place
from sawplan.settings import DateOrder, DecimalMark, HiddenRows, Unit
from sawplan.store import Conflict, Database
from sawplan.store.database.paging import Page
from sawplan.store.orders import imports, precedents
from sawplan.store.orders.imports import BadRow, ImportRecord
from sawplan_daemon.api.access import GuardedRoute, Planner, Viewer
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.errors import Fault, Refusal
from sawplan_daemon.api.fields import Body, Id, IdCursor, Limit, Text
from sawplan_daemon.api.resources import Db
from sawplan_daemon.api.uploads import TAKES_A_FILE, ColumnChoices, FileContent, by_heading

router = APIRouter(prefix="/api/orders", tags=["orders"], route_class=GuardedRoute)

_LINES_IN_A_PREVIEW = 20
_PROBLEMS_IN_A_PREVIEW = 50


class FileOptions(Body):
    name: Text = "orders"
    """The file's name. It stands in as the order of rows that name none."""
    material: Text | None = None
    """Of the rows that name none."""
    sheet: Text | None = None
    column: ColumnChoices = Field(default_factory=list)
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None
    unit: Unit | None = None
    hidden_rows: HiddenRows | None = None
    recall: bool = True
    """Also use the choices that are remembered for files with these headings."""

    @property
    def choices(self) -> Choices:
        return Choices(
            by_heading(self.column), **self.model_dump(include=vars(Choices()).keys() - {"columns"})
        )


class ImportOptions(FileOptions):
    partial: bool = False
    """Add the sound rows even if others are bad."""
    dry_run: bool = False
    """Give the same answer, and store nothing."""
    remember: bool = False
    """Keep the choices for the next files with these headings."""


@dataclass(frozen=True)
class ImportReceipt:
    """`notes` say what was left out or assumed. `problems` gives each cause of the `skipped` rows once."""

    added: list[str]
    unchanged: list[str]
    skipped: list[BadRow]
    notes: list[str]
    dry_run: bool
    problems: list[str]
    understood: Understanding


@dataclass(frozen=True)
class PreviewLine:
    name: str
    part: str
    material: str
    length: int | float
    width: int | float
    quantity: int
    grain: Grain
    due: datetime | None

    @classmethod
    def of(cls, line: Line) -> "PreviewLine":
        size = millimetres(line.length), millimetres(line.width)
        return cls(line.name, line.part, line.material, *size, line.quantity, line.grain, line.due)


@dataclass(frozen=True)
class FilePreview:
    """`choices` are all that were applied, and `recalled` says that some came from an earlier file.

    A file with `doubts` needs more choices, and one with `faults` cannot be imported as it is. For any other,
    `new`, `unchanged` and `bad` count its rows, and `lines` and `problems` are the first few.
    """

    understood: Understanding
    choices: Choices
    recalled: bool
    doubts: tuple[Doubt, ...] = ()
    faults: list[str] = field(default_factory=list)
    new: int = 0
    unchanged: int = 0
    bad: int = 0
    lines: list[PreviewLine] = field(default_factory=list)
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()


@router.post("/import/preview", openapi_extra=TAKES_A_FILE)
def preview_file(
    _: Planner, database: Db, options: Annotated[FileOptions, Query()], content: FileContent
) -> FilePreview:
    """What is understood of a file, and what must still be chosen. It stores nothing."""
    reading = _read(database, _upload(database, options, content), options, is_preview=True)
    file = reading.outcome
    preview = FilePreview(file.understood, reading.choices, reading.is_recalled)
    if isinstance(file, OrderFileError):
        return replace(preview, doubts=file.doubts, faults=[c for c in file.causes if isinstance(c, str)])
    try:
        with database.read() as tx:
            found = imports.review(tx, file)
    except Conflict as conflict:
        return replace(preview, faults=[str(conflict)])
    return replace(
        preview,
        new=len(found.new),
        unchanged=len(found.unchanged),
        bad=len(found.bad),
        lines=list(map(PreviewLine.of, found.new[:_LINES_IN_A_PREVIEW])),
        problems=found.problems[:_PROBLEMS_IN_A_PREVIEW],
        notes=file.notes,
    )


@router.post("/import", openapi_extra=TAKES_A_FILE)
def import_file(
    who: Planner,
    database: Db,
    options: Annotated[ImportOptions, Query()],
    content: FileContent,
    response: Response,
) -> ImportReceipt:
    """Add the lines of a CSV, TSV, JSON, xlsx, xls or ods file: all of them, or none if a row is bad.

    If any is added, the header `Location` has the import's own route.
    """
    upload = _upload(database, options, content)
    reading = _read(database, upload, options, is_preview=False)
    file = reading.outcome
    if isinstance(file, OrderFileError):
        raise file
    signature = None
    if options.remember:
        with one_at_a_time():
            signature = upload.signature(reading)
    notes = list(file.notes)
    if reading.is_recalled:
        notes.insert(0, f"Used what is remembered for these headings: {reading.choices}.")
    with database.read() if options.dry_run else database.write() as tx:
        found = imports.review(tx, file)
        problems = list(map(str, found.problems))
        if found.bad and not options.partial:
            count = f"{len(found.bad):,} bad {'rows' if len(found.bad) > 1 else 'row'}"
            summary = " ".join([f"{file.name} has {count}, so nothing was added.", *notes])
            faults = [Fault(f"{bad.line} ({place(bad.row, bad.sheet)})", bad.reason) for bad in found.bad]
            raise Refusal(422, "bad_rows", "\n".join([summary, *problems]), faults)
        if not options.dry_run:
            if number := imports.add(tx, file.name, found.new, who.name):
                response.headers["Location"] = f"{router.prefix}/imports/{number}"
            if signature:
                precedents.remember(tx, signature, reading.precedent, who.name)
    added = [line.name for line in found.new]
    return ImportReceipt(added, found.unchanged, found.bad, notes, options.dry_run, problems, file.understood)


@router.get("/imports")
def list_imports(_: Viewer, database: Db, cursor: IdCursor = None, limit: Limit = 50) -> Page[ImportRecord]:
    """The files that added lines, newest first."""
    with database.read() as tx:
        return imports.recent(tx, cursor, limit)


@router.get("/imports/{id}")
def get_import(_: Viewer, database: Db, id: Id) -> ImportRecord:
    with database.read() as tx:
        return imports.get(tx, id)


@router.post("/imports/{id}/undo")
def undo_import(who: Planner, database: Db, id: Id) -> ImportRecord:
    """Delete all the lines that the file added. Refused once cutting has begun on any of them."""
    with database.write() as tx:
        return imports.undo(tx, id, who.name)


def _upload(database: Database, options: FileOptions, content: bytes) -> Upload:
    with database.read() as tx:
        return Upload(options.name, content, tx.settings)


def _read(database: Database, upload: Upload, options: FileOptions, is_preview: bool) -> Reading:
    def recall(signature: str) -> Precedent | None:
        with database.read() as tx:
            return precedents.recall(tx, signature) if options.recall else None

    with one_at_a_time():
        return upload.read_as_before(options.choices, recall, is_preview)
