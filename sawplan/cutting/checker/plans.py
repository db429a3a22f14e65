"""What the checker asks of a whole plan."""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from sawplan.cutting.checker.patterns import cutting_seconds, offcut_faults, part_counts, pattern_faults
from sawplan.cutting.model.line import Line
from sawplan.cutting.model.material import Board, BoardKey, Material
from sawplan.cutting.model.objective import Costs
from sawplan.cutting.model.offcuts import OffcutRules
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.plan import Plan, Run
from sawplan.cutting.model.saw import Saw


def plan_faults(
    plan: Plan,
    saw: Saw,
    materials: Mapping[str, Material],
    lines: Iterable[Line],
    overrun_percent: float,
    stacks: Mapping[str, int],
    offcuts: OffcutRules | None = None,
    giving_way: Container[str] = (),
) -> Iterator[str]:
    """Every rule that the plan breaks, as a plan for these lines from these open stacks.

    The pallet of a line in `giving_way` is taken off when another line needs its station, and may come back.
    """
    by_name = {line.name: line for line in lines}
    made: Counter[str] = Counter()
    clock, counts = plan.start, [part_counts(run.pattern) for run in plan.runs]
    for number, (run, own) in enumerate(zip(plan.runs, counts, strict=True), 1):
        faults = list(pattern_faults(run.pattern, saw, materials, by_name))
        if run.pattern.offcuts and not faults:
            faults += offcut_faults(run.pattern, saw, offcuts)
        if run.sheets < 1:
            faults.append("it has no sheets")
        if run.start < clock:
            faults.append("it starts before the saw is free")
        if (
            not faults
            and (run.end - run.start).total_seconds() < cutting_seconds(run, saw, materials) - 0.001
        ):
            faults.append("it is given less time than it takes")
        for fault in faults:
            yield f"run {number}: {fault}"
        clock = run.end
        for name, count in own.items():
            made[name] = made.get(name, 0) + count * run.sheets
    declared = {shortage.line: shortage.missing for shortage in plan.short}
    yield from (f"{name} is called short, but is no line to cut" for name in declared.keys() - by_name.keys())
    blocked = {entry.line for entry in plan.blocked}
    idle = {at for name, at in stacks.items() if name not in by_name or not by_name[name].needed}
    if blocked and not (saw.unloading == "pallets" and idle >= set(range(1, saw.stations + 1))):
        yield f"{min(blocked)} is called blocked, but can have a station"
    for name, line in (entry for entry in by_name.items() if entry[0] not in blocked):
        short = line.quantity - line.made - made[name]
        if name in declared:
            if not 0 < short == declared[name]:
                yield f"{name}: {made[name]} planned and {declared[name]} missing, of {short + made[name]}"
        elif short > 0 or (made[name] and -short * 100 > line.quantity * overrun_percent + 1e-6):
            yield f"{name}: {made[name]} planned where {line.quantity - line.made} are needed"
    # The part pallet of a short line is taken off as soon as the plan has nothing more for it.
    standing = {name: at for name, at in stacks.items() if made[name] or name not in declared}
    yield from _station_faults(plan.runs, counts, saw, standing, giving_way)


def stock_faults(
    plan: Plan,
    saw: Saw,
    materials: Mapping[str, Material],
    stock: Mapping[BoardKey, int],
    to_the_last_sheet: bool = True,
) -> Iterator[str]:
    """No more sheets are cut than there are, and no line is short while a sheet that it fits is left."""
    used: Counter[BoardKey] = Counter()
    for run in plan.runs:
        used[run.pattern.board_key] += run.sheets
    for key, sheets in used.items():
        if sheets > stock.get(key, sheets):
            yield f"it takes {sheets} sheets of {key}, and {stock[key]} are in stock"
    short = {shortage.line for shortage in plan.short}
    for line in (line for line in plan.lines if line.name in short and line.material in materials):
        for board in materials[line.material].boards:
            key = BoardKey(line.material, board.length, board.width)
            left = key not in stock or (to_the_last_sheet and stock[key] > used[key])
            if left and _holds_one(board, line, saw, materials):
                yield f"{line.name} is short though sheets of {key} are left"
                break


def shift_faults(
    plan: Plan, saw: Saw, materials: Mapping[str, Material], worked: Callable[[datetime, datetime], float]
) -> Iterator[str]:
    """`worked` gives the seconds of the saw's shifts that lie between two moments."""
    for number, run in enumerate(plan.runs, 1):
        if not worked(run.start, run.start + timedelta(seconds=1)):
            yield f"run {number}: it starts outside the saw's shifts"
        elif worked(run.start, run.end) < cutting_seconds(run, saw, materials) - 0.001:
            yield f"run {number}: it cuts outside the saw's shifts"


def cost_faults(plan: Plan, saw: Saw, materials: Mapping[str, Material], costs: Costs) -> Iterator[str]:
    """The plan has these prices, and its total cost follows from them. It has no other `plan_faults`."""
    if plan.costs != costs:
        yield "its prices are not those in force"
    total, ends = 0.0, dict[str, datetime]()
    for run in plan.runs:
        total += run.sheets * (run.pattern.board.cost - sum(x.count * x.value for x in run.pattern.offcuts))
        total += costs.saw_hour * cutting_seconds(run, saw, materials) / 3600 + costs.run
        ends |= dict.fromkeys(run.stations, run.end)
    for shortage in plan.short:
        ends.pop(shortage.line, None)
    for line in plan.lines:
        if (
            line.due
            and line.name in ends
            and (delay := ends[line.name].timestamp() - line.due.timestamp()) > 0
        ):
            total += line.priority * (costs.late_line + costs.late_hour * math.ceil(delay / 3600))
    if not math.isclose(total, plan.summary.total_cost or 0, abs_tol=0.011):
        yield f"its total cost is given as {plan.summary.total_cost}, and is {total:.2f}"


def _station_faults(
    runs: Sequence[Run],
    counts: Sequence[Mapping[str, int]],
    saw: Saw,
    stacks: Mapping[str, int],
    giving_way: Container[str],
) -> Iterator[str]:
    last = {name: number for number, own in enumerate(counts, 1) for name in own}
    highest = saw.stations + (saw.unloading == "manual")
    held = dict(stacks)
    for number, (run, own) in enumerate(zip(runs, counts, strict=True), 1):
        if run.stations.keys() != own.keys():
            yield f"run {number}: its stations do not match its lines"
        if not all(1 <= station <= highest for station in run.stations.values()):
            yield f"run {number}: it uses a station that the saw lacks"
        if saw.unloading != "pallets":
            held = {}
        needed = {station for name, station in run.stations.items() if held.get(name) != station}
        held = {name: at for name, at in held.items() if name not in giving_way or at not in needed}
        for name, station in run.stations.items():
            if held.setdefault(name, station) != station:
                yield f"run {number}: {name} leaves station {held[name]} before its stack closes"
        automatic = [station for station in held.values() if station <= saw.stations]
        if len(set(automatic)) < len(automatic):
            yield f"run {number}: two open stacks share a station"
        held = {name: station for name, station in held.items() if last.get(name) != number}


def _holds_one(board: Board, line: Line, saw: Saw, materials: Mapping[str, Material]) -> bool:
    """Whether a single strip with a single part of the line can be cut from the board."""
    for length, width in ((line.length, line.width), (line.width, line.length)):
        if length <= board.length and width <= board.width:
            strip = Strip(width, 1, (Part(line.name, length, width, 1),))
            pattern = Pattern(line.material, board, (), (strip,))
            if not any(pattern_faults(pattern, saw, materials, {line.name: line})):
                return True
    return False
