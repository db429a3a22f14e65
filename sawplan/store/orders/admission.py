"""Whether a line would be accepted, asked before anything is stored."""

from collections.abc import Callable

from sawplan.cutting import Line, obstacle
from sawplan.settings import Settings


def obstacles(settings: Settings) -> Callable[[Line], str | None]:
    """A function that says why the plant cannot cut a line, if it cannot."""
    saws = {name: settings.saw(name) for name in settings.saws}
    materials = {code: entry.material(code) for code, entry in settings.materials.items()}
    # An unknown material has no saw, and any saw will say so.
    return lambda line: obstacle(line, saws[settings.saw_for(line.material) or next(iter(saws))], materials)
