"""A plan's JSON, described for OpenAPI. `formats.plan_json` writes it, and a test holds the two equal."""

from datetime import datetime

from pydantic import BaseModel, Field

from sawplan import cutting

Millimetres = int | float


class Part(BaseModel):
    """Equal parts in a row. `length` runs along their strip."""

    line: str
    length: Millimetres
    width: Millimetres
    count: int


class Strip(BaseModel):
    """Equal strips side by side. As a head, a `count` above 1 is a checkerboard."""

    width: Millimetres
    count: int
    parts: list[Part]


class Board(BaseModel):
    length: Millimetres
    width: Millimetres
    cost: float | None = Field(default=None, exclude_if=lambda cost: cost is None)


class Run(BaseModel):
    material: str
    board: Board
    sheets: int
    start: datetime
    end: datetime
    heads: list[Strip]
    strips: list[Strip]
    stations: dict[str, int]


class Summary(BaseModel):
    """`cost_bound` and `gap_percent` are there only when the bound is proven."""

    sheets: int
    cost: float
    waste_percent: float
    runs: int
    max_open_stacks: int
    late_lines: int
    late_hours: int
    cost_bound: float | None = None
    gap_percent: float | None = None


class Plan(BaseModel):
    id: int
    format: int
    saw: str
    method: str
    start: datetime
    summary: Summary
    runs: list[Run]
    lines: list[cutting.Outcome]
    rejected: list[cutting.Rejection]


class CurrentPlan(Plan):
    """What is still to cut. Its first runs are the released `jobs`, in their order."""

    jobs: list[int]
    replanning: bool
