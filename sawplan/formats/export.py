"""A plan or a job, with all that its files say of it, in each of the formats."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sawplan.cutting import Line, Material, Plan, Saw
from sawplan.formats.cut_sheets import cut_sheets
from sawplan.formats.labels import LabelPaper, LabelUnit, labels
from sawplan.formats.language import Language
from sawplan.formats.ptx import runs_to_ptx
from sawplan.formats.spreadsheets import plan_to_csv, plan_to_xlsx
from sawplan.settings import Settings

RunFormat = Literal["cut-sheets", "labels", "ptx"]
"""Those that suit a few runs as well as a whole plan."""
Format = Literal[RunFormat, "csv", "xlsx"]


@dataclass(frozen=True)
class Export:
    name: str
    """The title. The API puts it in a header, so there it is Sawplan's own word and never a user's text."""
    plan: Plan
    saw: Saw
    materials: Mapping[str, Material]
    lines: tuple[Line, ...]
    """Every line that the runs cut. A started job may hold one that the plan no longer has."""
    jobs: tuple[int, ...] = ()
    """The numbers of the first runs, where those are jobs."""
    continuing: frozenset[str] = frozenset()
    """The lines whose stacks stay open after the last run."""
    standing: Mapping[int, str] = field(default_factory=dict)
    """The line of the part pallet at each station, before the first run."""

    def render(
        self, format: Format, settings: Settings, language: Language, paper: LabelPaper, per: LabelUnit | None
    ) -> bytes:
        """`paper` and `per` are for labels."""
        name, runs, saw, lines, zone = self.name, self.plan.runs, self.saw, self.lines, settings.zone
        match format:
            case "cut-sheets":
                return cut_sheets(
                    runs,
                    saw,
                    self.materials,
                    lines=lines,
                    zone=zone,
                    language=language,
                    title=name,
                    jobs=self.jobs,
                    continuing=self.continuing,
                    standing=self.standing,
                ).encode()
            case "labels":
                return labels(
                    runs,
                    saw,
                    lines=lines,
                    paper=paper,
                    per=per,
                    language=language,
                    title=name,
                    jobs=self.jobs,
                ).encode()
            case "csv":
                return plan_to_csv(self.plan, zone)
            case "xlsx":
                return plan_to_xlsx(self.plan, zone)
            case "ptx":
                version = settings.ptx.version
                return runs_to_ptx(name, runs, saw, self.materials, lines=lines, version=version, zone=zone)
