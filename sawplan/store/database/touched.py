"""What a transaction has changed on the floor. A command says so here, and `reconcile` does the rest."""

from collections import defaultdict
from dataclasses import dataclass, field

from sawplan.wording import phrase


@dataclass
class SawChanges:
    outdated: bool = False
    as_planned: bool = False
    """A job has been cut as the plan expected, so the stacks that it opened or closed are no surprise."""
    recall_all: str | None = None


@dataclass
class Touched:
    """Where several changes would recall one job, the first one's reason is given."""

    saws: defaultdict[str, SawChanges] = field(default_factory=lambda: defaultdict(SawChanges))
    lines: dict[str, str] = field(default_factory=dict)
    jobs: dict[int, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.saws or self.lines or self.jobs)

    def check_floor(self, saw: str, *, as_planned: bool = False) -> None:
        """A pallet may have won or lost its station, or a waiting job its sheets."""
        self.saws[saw].as_planned |= as_planned

    def outdate_plan(self, saw: str) -> None:
        """Something has changed that the saw's plan relies on. Jobs that still fit may stay."""
        self.saws[saw].outdated = True

    def void_queue(self, saw: str, reason: str) -> None:
        """The next plan must begin from the floor as it is, with none of the waiting jobs."""
        self.outdate_plan(saw)
        self.saws[saw].recall_all = self.saws[saw].recall_all or reason

    def void_line(self, name: str, cause: str, known_as: str | None = None) -> None:
        """No waiting job may cut the line as it was."""
        reason = phrase("line %(line)s changed: %(cause)s", line=known_as or name, cause=cause)
        self.lines.setdefault(name, reason)

    def void_job(self, job_id: int, reason: str) -> None:
        """This waiting job may not be cut."""
        self.jobs.setdefault(job_id, reason)
