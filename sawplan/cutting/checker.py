"""The plan checker. It shares no logic with the planners, so a planner's mistake cannot hide in it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime, timedelta

from sawplan.cutting.model.line import Line
from sawplan.cutting.model.material import Board, BoardKey, Material
from sawplan.cutting.model.objective import Costs
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.plan import Plan, Run
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths, millimetres


def plan_faults(
    plan: Plan,
    saw: Saw,
    materials: Mapping[str, Material],
    lines: Iterable[Line],
    overrun_percent: float,
    stacks: Mapping[str, int],
) -> Iterator[str]:
    """Every rule that the plan breaks, as a plan for these lines from these open stacks."""
    by_name = {line.name: line for line in lines}
    made: Counter[str] = Counter()
    clock = plan.start
    for number, run in enumerate(plan.runs, 1):
        faults = list(pattern_faults(run.pattern, saw, materials, by_name))
        if run.sheets < 1:
            faults.append("it has no sheets")
        if run.start < clock:
            faults.append("it starts before the saw is free")
        if not faults and (run.end - run.start).total_seconds() < _seconds(run, saw, materials) - 0.001:
            faults.append("it is given less time than it takes")
        yield from (f"run {number}: {fault}" for fault in faults)
        clock = run.end
        for name, count in _counts(run.pattern).items():
            made[name] += count * run.sheets
    declared = {shortage.line: shortage.missing for shortage in plan.short}
    yield from (f"{name} is called short, but is no line to cut" for name in declared.keys() - by_name.keys())
    for name, line in by_name.items():
        short = line.quantity - line.made - made[name]
        if name in declared:
            if not 0 < short == declared[name]:
                yield f"{name}: {made[name]} planned and {declared[name]} missing, of {short + made[name]}"
        elif short > 0 or (made[name] and -short * 100 > line.quantity * overrun_percent + 1e-6):
            yield f"{name}: {made[name]} planned where {line.quantity - line.made} are needed"
    # The part pallet of a short line is taken off as soon as the plan has nothing more for it.
    standing = {name: at for name, at in stacks.items() if made[name] or name not in declared}
    yield from _station_faults(plan.runs, saw, standing)


def stock_faults(
    plan: Plan, saw: Saw, materials: Mapping[str, Material], stock: Mapping[BoardKey, int]
) -> Iterator[str]:
    """No more sheets are cut than there are, and no line is short that fits a board with no limit."""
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
            if key not in stock and _holds_one(board, line, saw, materials):
                yield f"{line.name} is short though {key} never is"
                break


def shift_faults(
    plan: Plan, saw: Saw, materials: Mapping[str, Material], worked: Callable[[datetime, datetime], float]
) -> Iterator[str]:
    """`worked` gives the seconds of the saw's shifts that lie between two moments."""
    for number, run in enumerate(plan.runs, 1):
        if not worked(run.start, run.start + timedelta(seconds=1)):
            yield f"run {number}: it starts outside the saw's shifts"
        elif worked(run.start, run.end) < _seconds(run, saw, materials) - 0.001:
            yield f"run {number}: it cuts outside the saw's shifts"


def cost_faults(plan: Plan, saw: Saw, materials: Mapping[str, Material], costs: Costs) -> Iterator[str]:
    """The plan has these prices, and its total cost follows from them."""
    if plan.costs != costs:
        yield "its prices are not those in force"
    total, ends = 0.0, dict[str, datetime]()
    for run in plan.runs:
        total += run.sheets * run.pattern.board.cost
        total += costs.saw_hour * _seconds(run, saw, materials) / 3600 + costs.run
        ends |= dict.fromkeys(_counts(run.pattern), run.end)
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


def pattern_faults(
    pattern: Pattern, saw: Saw, materials: Mapping[str, Material], lines: Mapping[str, Line]
) -> Iterator[str]:
    board, counts = pattern.board, _counts(pattern)
    if unknown := sorted(name for name in counts if name not in lines):
        yield f"it holds unknown lines: {', '.join(unknown)}"
        return
    if not counts:
        yield "the pattern is empty"
    if pattern.material not in materials or board not in materials[pattern.material].boards:
        yield "this board is not stocked"
    if not (_within(board.length, saw.board_length) and _within(board.width, saw.board_width)):
        yield "the saw cannot be fed this board"
    if any(lines[name].material != pattern.material for name in counts):
        yield "a part is cut from another material"
    if saw.unloading != "manual" and len(counts) > saw.stations:
        yield f"{len(counts)} lines are in one pattern"

    length, width = board.length - sum(saw.length_trims), board.width - sum(saw.width_trims)
    if pattern.turned:
        length, width = width, length
        if pattern.heads or not saw.turned_patterns:
            yield "the pattern may not be turned"
    if pattern.heads:
        length -= sum(head.count * (head.width + saw.kerf) for head in pattern.heads) + saw.retrim
        if length < saw.min_main_length:
            yield f"the main part is only {millimetres(length)} long"
    if len(pattern.heads) > saw.max_head_cuts:
        yield f"it has {len(pattern.heads)} head cuts"
    for head in pattern.heads:
        if head.count * (head.width + saw.kerf) - saw.kerf > saw.max_head_width:
            yield "a head is too wide for the cross-cut saw"
        if head.count > 1 and len({(part.line, part.length) for part in head.parts}) > 1:
            yield "a checkerboard mixes parts"
        yield from _strip_faults(head, width, saw, lines, is_head=True, crosswise=True)
    if sum(strip.count * (strip.width + saw.kerf) for strip in pattern.strips) - saw.kerf > width:
        yield "the strips overrun the board's width"
    for strip in pattern.strips:
        yield from _strip_faults(strip, length, saw, lines, is_head=False, crosswise=pattern.turned)


def _strip_faults(
    strip: Strip, room: Tenths, saw: Saw, lines: Mapping[str, Line], *, is_head: bool, crosswise: bool
) -> Iterator[str]:
    width = millimetres(strip.width)
    most = saw.recut_parts if saw.recuts and not is_head else 1
    if crowded := [part for part in strip.parts if not 1 <= part.across <= most]:
        yield f"{crowded[0].line} lies {crowded[0].across} across a strip"
        return
    if strip.count < 1 or not strip.parts or any(part.count < 1 for part in strip.parts):
        yield f"a {width} strip holds nothing"
    if not _within(strip.width, saw.strip_width):
        yield f"the saw cannot cut a strip {width} wide"
    if _length_used(strip, saw) - saw.kerf > room:
        yield f"the parts of a {width} strip overrun its {millimetres(room)}"
    for part in strip.parts:
        section = part.across * (part.width + saw.kerf) - saw.kerf
        if section > strip.width or (section < strip.width and (is_head or not saw.recuts)):
            yield f"{part.line} is {millimetres(section)} wide in a {width} strip"
        line = lines[part.line]
        along, across = (part.width, part.length) if crosswise else (part.length, part.width)
        if sorted((along, across)) != sorted((line.length, line.width)):
            yield f"{part.line} has the wrong size"
        elif line.grain != "none" and line.length != (along if line.grain == "length" else across):
            yield f"{part.line} lies against its grain"


def _sections(part: Part) -> int:
    return (part.count + part.across - 1) // part.across


def _length_used(strip: Strip, saw: Saw) -> Tenths:
    """With a kerf after each section."""
    return sum(_sections(part) * (part.length + saw.kerf) for part in strip.parts)


def _station_faults(runs: tuple[Run, ...], saw: Saw, stacks: Mapping[str, int]) -> Iterator[str]:
    last = {name: number for number, run in enumerate(runs, 1) for name in _counts(run.pattern)}
    highest = saw.stations + (saw.unloading == "manual")
    held = dict(stacks)
    for number, run in enumerate(runs, 1):
        if run.stations.keys() != _counts(run.pattern).keys():
            yield f"run {number}: its stations do not match its lines"
        if not all(1 <= station <= highest for station in run.stations.values()):
            yield f"run {number}: it uses a station that the saw lacks"
        if saw.unloading != "pallets":
            held = {}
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
        pattern = Pattern(line.material, board, (), (Strip(width, 1, (Part(line.name, length, width, 1),)),))
        if not any(pattern_faults(pattern, saw, materials, {line.name: line})):
            return True
    return False


def _counts(pattern: Pattern) -> dict[str, int]:
    counts: dict[str, int] = {}
    for strip in (*pattern.heads, *pattern.strips):
        for part in strip.parts:
            counts[part.line] = counts.get(part.line, 0) + part.count * strip.count
    return counts


def _seconds(run: Run, saw: Saw, materials: Mapping[str, Material]) -> float:
    per_book = saw.book_height // materials[run.pattern.material].thickness
    books = (run.sheets + per_book - 1) // per_book
    heads, strips = len(run.pattern.heads), sum(strip.count for strip in run.pattern.strips)
    recuts = sum(s.count * _sections(p) for s in run.pattern.strips for p in s.parts if p.width < s.width)
    cuts = heads * saw.head_seconds + strips * saw.strip_seconds + recuts * saw.recut_seconds
    return books * (saw.book_seconds + cuts + (saw.turn_seconds if run.pattern.turned else 0))


def _within(size: Tenths, limits: tuple[Tenths, Tenths]) -> bool:
    return limits[0] <= size <= limits[1]
