"""Post-processing of a draft: surplus parts and needless runs are removed, and no part is moved."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from sawplan.cutting import Pattern, Strip
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints
from sawplan.planning.model.stock import Stock


def merge_neighbours(backlog: Backlog, draft: Iterable[DraftRun]) -> list[DraftRun]:
    """The draft with neighbouring runs of one pattern made one."""
    runs: list[DraftRun] = []
    for run in draft:
        if runs and runs[-1].counts == run.counts and runs[-1].pattern.board == run.pattern.board:
            quicker = min(runs[-1].pattern, run.pattern, key=backlog.saw.cycle_seconds)
            runs[-1] = backlog.draft_run(quicker, runs[-1].sheets + run.sheets)
        else:
            runs.append(run)
    return runs


def trim_surplus(backlog: Backlog, draft: Sequence[DraftRun], elsewhere: Ints | int = 0) -> list[DraftRun]:
    """The draft without needless sheets, and with no line over its overrun.

    `elsewhere` counts each line's parts in the runs around this draft.
    """
    made = backlog.made(draft) + elsewhere
    surplus, spare = (made - backlog.needed).tolist(), (backlog.allowed - backlog.needed).tolist()
    sheets = [run.sheets for run in draft]
    # Short runs first, since they may go altogether.
    for index in sorted(range(len(draft)), key=lambda i: (sheets[i], -i)):
        counts = draft[index].counts
        needless = max(0, min(sheets[index], *(surplus[line] // count for line, count in counts.items())))
        sheets[index] -= needless
        for line, count in counts.items():
            surplus[line] -= needless * count
    runs: list[DraftRun] = []
    for run, kept in zip(reversed(draft), reversed(sheets), strict=True):
        pieces = [run if kept == run.sheets else backlog.draft_run(run.pattern, kept)] if kept else []
        for line in run.counts:
            for index in reversed(range(len(pieces))):
                if surplus[line] > spare[line] and line in pieces[index].counts:
                    removed, pieces[index : index + 1] = _remove_surplus(
                        backlog, pieces[index], line, surplus[line], spare[line]
                    )
                    surplus[line] -= removed
                    if surplus[line] < 0:
                        pieces += homogeneous_runs(backlog, line, -surplus[line], backlog.stock)
                        surplus[line] = 0
        runs += reversed(pieces)
    return merge_neighbours(backlog, reversed(runs))


def consolidate(backlog: Backlog, draft: Sequence[DraftRun], max_moved_sheets: int) -> list[DraftRun]:
    """The draft without the short runs and part books whose parts other runs can make at no more cost.

    The others take only sheets that fill a book they have begun, so no line finishes later.
    """
    made, materials = backlog.made(draft).tolist(), backlog.snapshot.materials
    needed, allowed = backlog.needed.tolist(), backlog.allowed.tolist()
    sheets = [run.sheets for run in draft]
    books = [backlog.saw.book_sheets(materials[run.pattern.material]) for run in draft]
    boards = [backlog.board_of(run.pattern) for run in draft]
    left = backlog.sheets_left(draft).tolist()
    holding: dict[int, list[int]] = {}
    for index, run in enumerate(draft):
        for line in run.counts:
            holding.setdefault(line, []).append(index)

    def shift(index: int, more: int) -> None:
        sheets[index] += more
        left[boards[index]] -= more
        for line, count in draft[index].counts.items():
            made[line] += more * count

    def shortage_covered(index: int) -> float:
        counts = draft[index].counts
        if (
            left[boards[index]] < 1
            or not sheets[index] % books[index]
            or any(made[j] + n > allowed[j] for j, n in counts.items())
        ):
            return 0.0
        return float(
            sum(min(n, max(0, needed[j] - made[j])) * backlog.area_cost[j] for j, n in counts.items())
        )

    for index in sorted(range(len(draft)), key=lambda i: (sheets[i] > books[i], sheets[i] % books[i])):
        run, moves = draft[index], [(index, -(sheets[index] % books[index]))]
        if not 0 < -moves[0][1] <= max_moved_sheets:
            continue
        shift(*moves[0])
        others = sorted({other for line in run.counts for other in holding[line]})
        saved = -moves[0][1] * run.pattern.board.cost
        while any(made[line] < needed[line] for line in run.counts):
            other = max(others, key=shortage_covered)
            saved -= draft[other].pattern.board.cost
            if saved < -1e-9 or not shortage_covered(other):
                for moved, more in moves:
                    shift(moved, -more)
                break
            moves.append((other, 1))
            shift(other, 1)
    return merge_neighbours(
        backlog, (backlog.draft_run(c.pattern, n) for c, n in zip(draft, sheets, strict=True) if n)
    )


def _remove_surplus(
    backlog: Backlog, run: DraftRun, line: int, surplus: int, spare: int
) -> tuple[int, list[DraftRun]]:
    """Take parts of the line off the run, splitting it if need be, until at most `spare` are surplus."""
    name, count = backlog.lines[line].name, run.counts[line]
    alike = min(count, surplus // run.sheets)
    if alike == count or surplus - alike * run.sheets <= spare:
        shares = [(alike, run.sheets)]
    elif surplus <= count:
        shares = [(0, run.sheets - 1), (surplus, 1)]
    else:
        thinner = surplus - alike * run.sheets
        shares = [(alike, run.sheets - thinner), (alike + 1, thinner)]
    pieces = [
        backlog.draft_run(_with_fewer(run.pattern, name, fewer), sheets) for fewer, sheets in shares if sheets
    ]
    removed = count * run.sheets - sum(piece.counts.get(line, 0) * piece.sheets for piece in pieces)
    return removed, [piece for piece in pieces if piece.counts]


def _with_fewer(pattern: Pattern, name: str, fewer: int) -> Pattern:
    """The pattern with this many fewer parts of the line, or more where a checkerboard loses a strip."""

    def thin(strips: Iterable[Strip], are_heads: bool) -> Iterator[Strip]:
        nonlocal fewer
        for strip in strips:
            whole = strip.count
            while whole and fewer > 0 and any(part.line == name for part in strip.parts):
                parts = []
                for part in strip.parts:
                    gone = 0
                    if part.line == name:
                        gone = part.count if are_heads and whole > 1 else max(0, min(fewer, part.count))
                    fewer -= gone
                    if gone < part.count:
                        parts.append(replace(part, count=part.count - gone))
                if parts:
                    yield Strip(strip.width, 1, tuple(parts))
                whole -= 1
            if whole:
                yield Strip(strip.width, whole, strip.parts)

    strips = tuple(thin(pattern.strips, False))
    heads = tuple(thin(sorted(pattern.heads, key=lambda head: head.count), True))
    return replace(pattern, heads=heads, strips=strips, offcuts=())


def homogeneous_runs(backlog: Backlog, line: int, parts: int, left: Ints) -> list[DraftRun]:
    """Runs that make this many parts of one line and nothing else, or as many as the sheets `left` can."""
    needed = np.zeros(len(backlog.lines), np.int64)
    needed[line] = parts
    generator, stock, runs = backlog.generator, Stock(backlog, needed, left), []
    generator.price(backlog.area_cost)
    while needed[line] > 0 and (fallback := stock.board_for(line)) is not None:
        generator.limit(needed[line])
        offers = stock.new_boards(backlog.material[line], needed)
        boards = [offer.board for offer in offers or stock.best_offcut([line], backlog.area_cost, needed)]
        found = backlog.best_pattern([line], boards) or backlog.best_pattern([line], [fallback])
        assert found, "the generator finds a pattern for any line that fits"
        sheets = int(min(needed[line] // found.counts[line], stock.left[found.board]))
        runs.append(backlog.draft_run(generator.pattern(found), sheets))
        needed[line] -= sheets * found.counts[line]
        stock.take(found.board, sheets)
    return runs


def within_stock(backlog: Backlog, draft: list[DraftRun]) -> list[DraftRun]:
    """The draft without the sheets that there are none for: the last ones of each board."""
    if not backlog.has_stock_limit:
        return draft
    left, runs = backlog.stock.tolist(), []
    for run in draft:
        board = backlog.board_of(run.pattern)
        if sheets := min(run.sheets, left[board]):
            runs.append(run if sheets == run.sheets else backlog.draft_run(run.pattern, sheets))
            left[board] -= sheets
    return runs
