"""What a job's report does to the stock: its sheets leave, and its offcuts arrive."""

from dataclasses import replace

from sqlalchemy import delete, insert, select, update

from sawplan.cutting import BoardKey
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import stock_moves
from sawplan.store.floor.jobs import Job
from sawplan.store.stock import boards
from sawplan.store.stock.boards import BoardState


def after_report(tx: Transaction, job: Job, sheets: int) -> None:
    """`job` is as it stood before this report, which says that `sheets` were cut in all.

    A correction moves only the boards that have not been counted since the first report. A count has seen
    what is really there, whatever was reported.
    """
    pattern, more = job.run.pattern, sheets - (job.sheets_cut or 0)
    moves = [(pattern.board_key, -1, pattern.board.price)] + [
        (BoardKey(pattern.material, piece.length, piece.width), piece.count, piece.value)
        for piece in pattern.offcuts
    ]
    first = job.state == "started"
    for key, per_sheet, cost in moves:
        state = boards.get(tx, key)
        if per_sheet > 0 and first and (state is None or state.kind == "removed"):
            state = no_offcuts(tx, key)
        if state is None or state.on_hand is None:
            continue
        move = {"job_id": job.id, **key._asdict()}
        if first:
            tx.execute(insert(stock_moves), move | {"sheets": 0})
        so_far = tx.execute(select(stock_moves.c.sheets).filter_by(**move)).scalar()
        if so_far is None:
            continue
        # Offcuts never fall below 0, so a correction must not give back what its report could not take.
        least, most = sorted((0, more * per_sheet))
        after = moved(state, min(max(least, sheets * per_sheet - so_far), most), cost)
        boards.save(tx, after)
        so_far += (after.on_hand or 0) - state.on_hand
        tx.execute(update(stock_moves).filter_by(**move).values(sheets=so_far))


def forget(tx: Transaction, key: BoardKey) -> None:
    """The board has been counted, so no correction of an earlier report moves it."""
    tx.execute(delete(stock_moves).filter_by(**key._asdict()))


def no_offcuts(tx: Transaction, key: BoardKey) -> BoardState:
    """A size of offcut of which there are none yet."""
    return BoardState(*key, kind="offcut", saw=tx.settings.saw_for(key.material), on_hand=0)


def moved(state: BoardState, sheets: int, cost: float | None) -> BoardState:
    """With so many more sheets, or fewer. `cost` is that of each offcut that arrives, if it is known."""
    before = state.on_hand or 0
    if state.kind != "offcut":
        return replace(state, on_hand=before + sheets)
    if sheets > 0 and cost is not None and cost != state.cost:
        known = 0 if state.cost is None else before
        mean = (known * (state.cost or 0) + sheets * cost) / (known + sheets) if known else cost
        state = replace(state, cost=mean)
    return replace(state, on_hand=max(0, before + sheets))
