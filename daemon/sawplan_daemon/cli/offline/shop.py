"""The settings of an offline command: a file's, the mill's, or a plain shop's made from `--board`."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sawplan.bundled import bundled
from sawplan_daemon.cli.options import config_option
from sawplan_daemon.cli.terminal import note

if TYPE_CHECKING:
    from sawplan.settings import Settings

SETTINGS_FILE = Path("sawplan.toml")
NOT_THE_MILL = (
    "With no settings, Sawplan plans for a hardboard mill, which may not suit this list. To plan it on a "
    "plain beam saw, with the materials that it names, give your board and kerf: --board 2800x2070 --kerf "
    "4. `sawplan init --plant beam-saw` writes settings to keep."
)
_LEAST_BOARD = 200

Config = Annotated[Path | None, config_option("./sawplan.toml, or else the Holzma mill's")]
Boards = Annotated[
    list[str] | None,
    typer.Option(
        "--board",
        metavar="LxW",
        help="Plan on a plain beam saw, with this board for each material that the file names. Repeatable.",
    ),
]
Kerf = Annotated[float | None, typer.Option(min=0, max=50, metavar="MM", help="In place of the saw's kerf.")]
Trim = Annotated[
    float | None,
    typer.Option(min=0, max=500, metavar="MM", help="Off each edge of a board, in place of the saw's."),
]


def settings_file(config: Path | None) -> Path | None:
    if config is None and SETTINGS_FILE.is_file():
        note(f"Using the settings in {SETTINGS_FILE}, from this folder.")
        return SETTINGS_FILE
    return config


def with_blade(settings: "Settings", kerf: float | None, trim: float | None) -> "Settings":
    changes = {"kerf": kerf} if kerf is not None else {}
    trims = dict.fromkeys(("length_trims", "width_trims"), (trim, trim)) if trim is not None else {}
    if not (changes or trims):
        return settings
    tables = settings.to_json()
    tables["saws"] = {name: saw | changes | trims for name, saw in tables["saws"].items()}
    return settings.from_json(tables, "the options")


def plain_shop(settings: "Settings", boards: Sequence[str], thicknesses: Mapping[str, float]) -> "Settings":
    """A beam saw with these boards in each material. Of `settings`, only what concerns files is kept."""
    from sawplan.formats.orders.values.materials import UNNAMED, USUAL_THICKNESS

    sizes = list(dict.fromkeys(map(_board, boards)))
    thicknesses = thicknesses or {UNNAMED: USUAL_THICKNESS}
    tables: dict[str, Any] = tomllib.loads((bundled("config") / "beam-saw.toml").read_text(encoding="utf-8"))
    longest = max(length for length, _ in sizes)
    tables["saws"]["beam"] |= dict.fromkeys(("strip_width", "board_length", "board_width"), (1, longest))
    tables["saws"]["beam"]["book_height"] = max(tables["saws"]["beam"]["book_height"], *thicknesses.values())
    stocked = [{"length": length, "width": width} for length, width in sizes]
    tables["materials"] = {code: {"thickness": own, "boards": stocked} for code, own in thicknesses.items()}
    kept = {
        table: value for table, value in settings.to_json().items() if table in ("timezone", "import", "ptx")
    }
    return settings.from_json(tables | kept, "--board")


def described(shop: "Settings") -> str:
    (saw,) = shop.saws.values()
    boards = " and ".join(f"{b.length:g} x {b.width:g}" for b in next(iter(shop.materials.values())).boards)
    return (
        f"Planning on a plain beam saw: boards of {boards}, a kerf of {saw.kerf:g} (--kerf), "
        f"and {saw.length_trims[0]:g} trimmed off each edge (--trim)."
    )


def _board(text: str) -> tuple[float, float]:
    from sawplan.formats.orders.values.numbers import MILLIMETRES, read_number, split_size

    numbers = list(filter(None, map(read_number, split_size(text.strip()))))
    sides = sorted(round(number.roughly * MILLIMETRES[number.unit or "mm"], 1) for number in numbers)
    if len(sides) != 2 or sides[0] < _LEAST_BOARD:
        message = f"write {text!r} in millimetres, like 2800x2070, or with a unit, like 96x48in."
        raise typer.BadParameter(message, param_hint="--board")
    return sides[1], sides[0]
