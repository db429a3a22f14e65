"""A pattern as the saw works through it: cuts, and the cuts made in each piece that they free."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from sawplan.cutting import Offcut, Part, Pattern, Saw, Strip, Tenths
from sawplan.cutting.model.offcuts import offcut_sources
from sawplan.formats.layout import lay_out


class Phase(IntEnum):
    """The odd phases run along the board, and so measure across it. In a turned pattern the even ones do."""

    HEAD = 0
    RIP = 1
    CROSS = 2
    RECUT = 3


@dataclass(frozen=True)
class CutNode:
    phase: Phase
    size: Tenths
    repeats: int
    line: str | None = None
    """Set where each piece is a finished part."""
    within: tuple["CutNode", ...] = ()
    """Made in each piece."""
    offcut: Offcut | None = None
    """Set where each piece goes back to stock."""

    def walk(self, pieces: int = 1) -> Iterator[tuple["CutNode", int]]:
        """This cut and all below it in order, each with the pieces that it frees from one sheet."""
        yield self, pieces * self.repeats
        for cut in self.within:
            yield from cut.walk(pieces * self.repeats)


def cut_tree(pattern: Pattern, saw: Saw) -> tuple[CutNode, ...]:
    """The rips of a pattern with no heads. Otherwise its heads, then its main part if that holds any."""
    rips = tuple(_rips(pattern, saw))
    if not pattern.heads:
        return rips
    layout = lay_out(pattern, saw)
    heads = tuple(
        CutNode(Phase.HEAD, place.length, 1, within=tuple(_head_cut(part, head) for part in head.parts))
        for head, place in zip(pattern.heads, layout.heads, strict=True)
    )
    return (*heads, CutNode(Phase.HEAD, layout.main.length, 1, within=rips)) if rips else heads


def _rips(pattern: Pattern, saw: Saw) -> Iterator[CutNode]:
    *ends, rest = offcut_sources(pattern, saw)
    for strip, end in zip(pattern.strips, ends, strict=True):
        cuts = [cut for part in strip.parts for cut in _cross_cuts(part, strip)]
        if end:
            cuts.append(CutNode(Phase.CROSS, end.width if pattern.turned else end.length, 1, offcut=end))
        yield CutNode(Phase.RIP, strip.width, strip.count, within=tuple(cuts))
    if rest:
        yield CutNode(Phase.RIP, rest.length if pattern.turned else rest.width, 1, offcut=rest)


def _cross_cuts(part: Part, strip: Strip) -> Iterator[CutNode]:
    if part.width == strip.width:
        yield CutNode(Phase.CROSS, part.length, part.count, part.line)
        return
    for sections, across in part.fillings:
        recut = CutNode(Phase.RECUT, part.width, across, part.line)
        yield CutNode(Phase.CROSS, part.length, sections, within=(recut,))


def _head_cut(part: Part, head: Strip) -> CutNode:
    if head.count == 1:
        return CutNode(Phase.RIP, part.length, part.count, part.line)
    return CutNode(
        Phase.RIP, part.length, part.count, within=(CutNode(Phase.CROSS, head.width, head.count, part.line),)
    )
