"""Small mends to a draft that change no layout: overrun is cut back and needless runs go."""

from collections.abc import Iterable, Iterator, Sequence

from sawplan.cutting import Part, Pattern, Strip
from sawplan.planning.backlog import Backlog, Cut


def joined(backlog: Backlog, draft: Iterable[Cut]) -> list[Cut]:
    """The draft with neighbouring runs of one pattern made one."""
    runs: list[Cut] = []
    for cut in draft:
        if runs and runs[-1].counts == cut.counts and runs[-1].pattern.board == cut.pattern.board:
            quicker = min(runs[-1].pattern, cut.pattern, key=backlog.saw.cycle_seconds)
            runs[-1] = backlog.cut(quicker, runs[-1].sheets + cut.sheets)
        else:
            runs.append(cut)
    return runs


def trimmed(backlog: Backlog, draft: Sequence[Cut], elsewhere: Sequence[int] | None = None) -> list[Cut]:
    """The draft without needless sheets, and with no line over its overrun.

    `elsewhere` counts each line's parts in the runs around this draft.
    """
    made = backlog.made(draft) + (0 if elsewhere is None else elsewhere)
    surplus, spare = (made - backlog.needed).tolist(), (backlog.allowed - backlog.needed).tolist()
    sheets = [cut.sheets for cut in draft]
    # Short runs first, since they may go altogether.
    for index in sorted(range(len(draft)), key=lambda i: (sheets[i], -i)):
        counts = draft[index].counts
        needless = max(0, min(sheets[index], *(surplus[line] // count for line, count in counts.items())))
        sheets[index] -= needless
        for line, count in counts.items():
            surplus[line] -= needless * count
    runs: list[Cut] = []
    for cut, kept in zip(reversed(draft), reversed(sheets), strict=True):
        pieces = [cut if kept == cut.sheets else backlog.cut(cut.pattern, kept)] if kept else []
        for line in cut.counts:
            for index in reversed(range(len(pieces))):
                if surplus[line] > spare[line] and line in pieces[index].counts:
                    shed, pieces[index : index + 1] = _shed(backlog, pieces[index], line, surplus[line], spare[line])
                    surplus[line] -= shed
                    if surplus[line] < 0:
                        pieces += alone(backlog, line, -surplus[line])
                        surplus[line] = 0
        runs += reversed(pieces)
    return joined(backlog, reversed(runs))


def _shed(backlog: Backlog, cut: Cut, line: int, surplus: int, spare: int) -> tuple[int, list[Cut]]:
    """Take parts of the line off the run, splitting it if need be, until at most `spare` are surplus."""
    name, count = backlog.lines[line].name, cut.counts[line]
    alike = min(count, surplus // cut.sheets)
    if alike == count or surplus - alike * cut.sheets <= spare:
        shares = [(alike, cut.sheets)]
    elif surplus <= count:
        shares = [(0, cut.sheets - 1), (surplus, 1)]
    else:
        thinner = surplus - alike * cut.sheets
        shares = [(alike, cut.sheets - thinner), (alike + 1, thinner)]
    pieces = [backlog.cut(_thinned(cut.pattern, name, fewer), sheets) for fewer, sheets in shares if sheets]
    shed = count * cut.sheets - sum(piece.counts.get(line, 0) * piece.sheets for piece in pieces)
    return shed, [piece for piece in pieces if piece.counts]


def _thinned(pattern: Pattern, name: str, fewer: int) -> Pattern:
    """The pattern with this many fewer parts of the line; a checkerboard loses whole strips, so maybe more."""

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
                        parts.append(Part(part.line, part.length, part.width, part.count - gone))
                if parts:
                    yield Strip(strip.width, 1, tuple(parts))
                whole -= 1
            if whole:
                yield Strip(strip.width, whole, strip.parts)

    strips = tuple(thin(pattern.strips, False))
    heads = tuple(thin(sorted(pattern.heads, key=lambda head: head.count), True))
    return Pattern(pattern.material, pattern.board, heads, strips)


def alone(backlog: Backlog, line: int, parts: int) -> list[Cut]:
    """Runs that make exactly this many parts of one line, and nothing else."""
    generator, runs = backlog.generator, []
    generator.price(backlog.area_cost)
    while parts > 0:
        generator.limit(parts)
        layout = backlog.best_layout(backlog.material[line], [line])
        sheets, parts = divmod(parts, layout.counts[line])
        runs.append(backlog.cut(generator.pattern(layout), sheets))
    return runs
