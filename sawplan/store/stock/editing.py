"""What people and the settings do to the stock.

None of it touches board_stock. So an ERP that goes on sending its old figure does not undo a newer count.
"""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select, update

from sawplan.cutting import BoardKey
from sawplan.formats.stock.counts import BoardSize, StockCount
from sawplan.settings import Settings
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, Invalid, NotFound
from sawplan.store.stock import admission, boards, consequences, intake, movements
from sawplan.store.stock.boards import BoardState
from sawplan.store.stock.consequences import StockUpdate
from sawplan.wording import joined, phrase

_board = tables.boards.c


def refusals(tx: Transaction, counts: Sequence[StockCount]) -> dict[int, str]:
    """Why each count that cannot be taken cannot, by its place in the list. It only reads."""
    found, first = {}, dict[BoardKey, int]()
    for place, entry in enumerate(counts):
        key = admission.key_of(tx.settings, entry)
        try:
            admission.identify(tx, key)
        except Invalid as fault:
            found[place] = str(fault)
        if (other := first.setdefault(key, place)) != place:
            found[place] = found[other] = phrase("%(board)s is counted twice; keep one.", board=str(key))
    return found


def count(
    tx: Transaction, counts: Sequence[StockCount], actor: str, only_changes: bool = False
) -> list[BoardKey]:
    """These sheets are on hand now. One bad count refuses them all. Returns the boards that were counted.

    With `only_changes`, the figure of a board's last count is no new count.
    """
    if refused := refusals(tx, counts):
        raise Invalid(joined(" ", list(dict.fromkeys(refused.values()))[:10]))
    changes = []
    for entry in counts:
        state = admission.identify(tx, admission.key_of(tx.settings, entry))
        if not (only_changes and (state.source, state.counted) == ("count", entry.quantity)):
            after = consequences.recounted(tx, state, entry.quantity)
            changes.append(StockUpdate("stock_counted", actor, state, after))
    consequences.apply(tx, changes)
    return [change.after.key for change in changes]


def receive(tx: Transaction, size: BoardSize, sheets: int, actor: str) -> BoardKey:
    """Add delivered sheets to a board's stock. A size that is no board's is an offcut."""
    state = _limited(admission.identify(tx, admission.key_of(tx.settings, size), offcut=True))
    # A figure below nothing says only that the last count was too low.
    after = movements.moved(replace(state, on_hand=state.sheets), sheets, None)
    consequences.apply(tx, [StockUpdate("stock_received", actor, state, after)])
    return state.key


def scrap(tx: Transaction, size: BoardSize, sheets: int | None, actor: str) -> BoardKey:
    """Take sheets or offcuts out of stock; with None, all of them."""
    state = _limited(_existing(tx, size))
    on_hand = state.sheets or 0
    if (sheets := on_hand if sheets is None else sheets) > on_hand:
        raise Conflict(
            "too_few_sheets",
            phrase(
                "The stock of %(board)s is %(on_hand)s, so %(sheets)s cannot be scrapped.",
                board=str(state.key),
                on_hand=on_hand,
                sheets=sheets,
            ),
        )
    if sheets:
        consequences.apply(
            tx, [StockUpdate("stock_scrapped", actor, state, movements.moved(state, -sheets, None))]
        )
    return state.key


def forget(tx: Transaction, size: BoardSize, actor: str) -> BoardKey:
    """Drop a board's count, so that the settings' `stock` serves again, or no limit."""
    state = _existing(tx, size)
    if state.kind == "offcut":
        raise Conflict("not_a_board", f"{state.key} is an offcut, which is always counted; scrap it instead.")
    if state.source == "count":
        after = consequences.recounted(tx, state, _settings_stock(tx.settings).get(state.key), "settings")
        consequences.apply(tx, [StockUpdate("stock_forgotten", actor, state, after)])
    return state.key


def follow_settings(tx: Transaction) -> None:
    """Know each board of the settings. Its `stock` serves as a count until there is a real one."""
    settings, stock = tx.settings, _settings_stock(tx.settings)
    known = boards.where(tx, _board.kind == "board")
    for code, entry in settings.materials.items():
        for board in entry.material(code).boards:
            key = BoardKey(code, board.length, board.width)
            before = known.pop(key, None) or boards.get(tx, key)
            state = replace(before or BoardState(*key, "board"), kind="board", cost=board.price)
            was_offcut = before is not None and before.kind == "offcut"
            if state.source != "count" and (was_offcut or state.counted != stock.get(key)):
                state = consequences.recounted(tx, state, stock.get(key), "settings")
            if state != before:
                boards.save(tx, state)
    for state in known.values():
        boards.save(tx, replace(state, kind="removed", lacking=0))
    for code, saw in tx.execute(select(_board.material, _board.saw).distinct()).all():
        if saw != (now := settings.saw_for(code)):
            tx.execute(update(tables.boards).filter_by(material=code).values(saw=now, lacking=0))
    intake.catch_up(tx, afresh=True)


def _settings_stock(settings: Settings) -> dict[BoardKey, int]:
    return {key: sheets for saw in settings.saws for key, sheets in settings.stock_of(saw).items()}


def _existing(tx: Transaction, size: BoardSize) -> BoardState:
    key = admission.key_of(tx.settings, size)
    if (state := boards.get(tx, key)) and state.kind != "removed":
        return state
    raise NotFound(phrase("There is no board or offcut %(board)s.", board=str(key)))


def _limited(state: BoardState) -> BoardState:
    if state.on_hand is None:
        message = phrase("%(board)s has never been counted; count it first.", board=str(state.key))
        raise Conflict("not_counted", message)
    return state
