"""What every export says of a run's lines and books, even where the plant has changed since its release."""

from collections.abc import Iterable, Sequence

from sawplan.cutting import Line, Material, Run, Saw
from sawplan.formats.layout import lay_out


def lines_in(runs: Sequence[Run], saw: Saw, lines: Iterable[Line]) -> dict[str, Line]:
    """Each line that the runs cut, by name. One that `lines` lacks is described as it lies on the sheet."""
    given = {line.name: line for line in lines}
    found: dict[str, Line] = {}
    for run in runs:
        found |= {name: given[name] for name in run.pattern.yields if name in given}
        if run.pattern.yields.keys() - found.keys():
            for block in lay_out(run.pattern, saw).blocks:
                order, _, number = block.line.rpartition("/")
                size = block.first.length, block.first.width
                found.setdefault(block.line, Line(order, number, run.pattern.material, *size, 0))
    return found


def book_sheets(saw: Saw, material: Material) -> int:
    """At least one, since a started job may be of a material that the saw no longer takes."""
    return max(1, saw.book_sheets(material))
