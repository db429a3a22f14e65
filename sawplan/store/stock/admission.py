"""Which board or offcut someone means by a material and a size."""

from sawplan.cutting import Board, BoardKey, Tenths, dimensions, tenths
from sawplan.formats.stock.counts import BoardSize
from sawplan.settings import Settings
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Invalid
from sawplan.store.stock import boards, movements
from sawplan.store.stock.boards import BoardState
from sawplan.wording import joined, phrase

_NEARLY_A_BOARD: Tenths = 500
"""A size that is this close to a board's, on both sides, is more likely a slip than an offcut."""


def key_of(settings: Settings, size: BoardSize) -> BoardKey:
    code = settings.material_code(size.material) or size.material
    return BoardKey(code, tenths(size.length), tenths(size.width))


def identify(tx: Transaction, key: BoardKey, *, offcut: bool = False) -> BoardState:
    """A board of the settings, or a size of offcut. Raises `Invalid` if it can be neither.

    Unless a person says that it is an `offcut`, a new size must be one that the settings would keep.
    """
    if (state := boards.get(tx, key)) and state.kind != "removed":
        return state
    settings, size = tx.settings, dimensions(key.length, key.width)
    if (name := settings.saw_for(key.material)) is None:
        raise Invalid(
            phrase(
                "material %(material)s is unknown; the settings have %(codes)s.",
                material=repr(key.material),
                codes=", ".join(settings.materials),
            )
        )
    saw, piece = settings.saw(name), Board(key.length, key.width)
    whole = settings.materials[key.material].material(key.material).boards
    doubtful = state is not None or any(_is_nearly(board, key) for board in whole)
    kept = settings.offcuts and settings.offcuts.rules().keeps(saw, key.length, key.width) and not doubtful
    too_large = all(board.length < key.length or board.width < key.width for board in whole)
    if too_large or not (offcut or kept):
        raise Invalid(
            phrase(
                "%(material)s has no board %(size)s; the settings have %(boards)s.",
                material=key.material,
                size=size,
                boards=joined(", ", (dimensions(board.length, board.width) for board in whole)),
            )
        )
    if not saw.takes(piece) or min(saw.trimmed(piece)) <= 0:
        raise Invalid(phrase("saw %(saw)s cannot be fed an offcut of %(size)s.", saw=name, size=size))
    return movements.no_offcuts(tx, key)


def _is_nearly(board: Board, key: BoardKey) -> bool:
    sides = zip(sorted((board.length, board.width)), sorted(key[1:]), strict=True)
    return all(abs(own - written) <= _NEARLY_A_BOARD for own, written in sides)
