"""Can we promise it? A trial order is planned as the daemon would plan it, and nothing is stored."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sawplan import planning
from sawplan.cutting import Line, Plan, Rejection, Run
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, Invalid
from sawplan.store.orders import admission, lines
from sawplan.store.plans import schedule, workload


@dataclass(frozen=True)
class TrialLine:
    line: str
    saw: str
    due: datetime | None
    finish: datetime | None
    late_hours: int


@dataclass(frozen=True)
class Delay:
    """An open line that the trial would make late, or later than it `was_late` already."""

    line: str
    due: datetime | None
    finish_before: datetime | None
    finish: datetime | None
    was_late: bool


@dataclass(frozen=True)
class Promise:
    """`on_time` says that every trial line can be cut by its due time, at no cost to any other's."""

    on_time: bool
    lines: list[TrialLine]
    rejected: list[Rejection]
    extra_sheets: int
    extra_cost: float
    made_late: list[Delay]


@dataclass(frozen=True)
class _Addition:
    snapshot: planning.Snapshot
    runs: tuple[Run, ...]
    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Trial:
    """What `judge` needs, so that it can plan outside a transaction."""

    additions: tuple[_Addition, ...]
    rejected: tuple[Rejection, ...]


def prepare(tx: Transaction, new: Sequence[Line]) -> Trial:
    names = Counter(line.name for line in new)
    if twice := [name for name, count in names.items() if count > 1]:
        raise Invalid(f"{twice[0]} is in the trial order twice; give each line a name of its own.")
    if known := list(lines.named(tx, names)):
        raise Conflict("line_exists", f"{known[0]} is a real line; give the trial order another name.")
    settings, obstacle, rejected = tx.settings, admission.obstacles(tx.settings), []
    by_saw: dict[str, list[Line]] = {}
    for sent in new:
        line = replace(sent, material=settings.material_code(sent.material) or sent.material)
        if reason := obstacle(line):
            rejected.append(Rejection(line.name, reason))
        else:
            by_saw.setdefault(str(settings.saw_for(line.material)), []).append(line)
    additions = []
    for saw, added in by_saw.items():
        work = workload.read(tx, saw)
        additions.append(_Addition(work.snapshot, schedule.unreleased(tx, work.saw), tuple(added)))
    return Trial(tuple(additions), tuple(rejected))


def judge(trial: Trial) -> Promise:
    """Plan each saw with and without its trial lines. A later search can only better the answer."""
    tried: list[TrialLine] = []
    delays: list[Delay] = []
    sheets, cost = 0, 0.0
    for addition in trial.additions:
        snapshot = addition.snapshot
        before = planning.replan(snapshot, addition.runs)
        after = planning.replan(replace(snapshot, lines=snapshot.lines + addition.lines), before.runs)
        ends = {outcome.line: outcome for outcome in after.outcomes}
        tried += [
            TrialLine(line.name, after.saw, line.due, ends[line.name].finish, ends[line.name].late_hours)
            for line in addition.lines
        ]
        delays += _delays(before, after)
        sheets += after.summary.sheets - before.summary.sheets
        cost += after.summary.cost - before.summary.cost
    on_time = not (trial.rejected or delays or any(line.late_hours for line in tried))
    return Promise(on_time, tried, list(trial.rejected), sheets, round(cost, 2), delays)


def _delays(before: Plan, after: Plan) -> Iterator[Delay]:
    earlier = {outcome.line: outcome for outcome in before.outcomes}
    for line, now in zip(after.lines, after.outcomes, strict=True):
        if (was := earlier.get(line.name)) and now.late_hours > was.late_hours:
            yield Delay(line.name, line.due, was.finish, now.finish, was.late_hours > 0)
