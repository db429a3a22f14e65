"""The stock: a storekeeper who counts it, and an ERP that keeps sending its own figures."""

from sawplan.store.stock import editing
from tests.support.floor_model import saws
from tests.support.floor_model.floor import BOARDS, RETURN_TIME, step
from tests.support.stock import INSERT, UPSERT, count_of, size

AS_PANDAS_WRITES_IT = "CREATE TABLE board_stock (material TEXT, length FLOAT, width BIGINT, quantity FLOAT)"


@step(3)
def count_the_rack(floor):
    """Sheets have come or gone unseen. A report that is still wrong must not spoil the count."""
    board = floor.random.choice(BOARDS)
    floor.ledger.rack[board] = floor.random.choice([0, 15, 60, 400, 400, 3000])
    if floor.chance(0.5):
        floor.do(editing.count, [count_of(board, floor.ledger.rack[board])], "storekeeper")
    else:
        write_count(floor, board)


@step(3)
def take_a_delivery(floor):
    saws.make_corrections(floor)
    rack = floor.ledger.rack
    if board := min((board for board in BOARDS if board in rack), key=rack.get, default=None):
        sheets = floor.random.choice([30, 500])
        floor.do(editing.receive, size(board), sheets, "storekeeper")
        rack[board] += sheets


@step(1)
def scrap_or_find_an_offcut(floor):
    saws.make_corrections(floor)
    rack = floor.ledger.rack
    if (offcuts := [piece for piece in rack if piece not in BOARDS and rack[piece]]) and floor.chance(0.7):
        piece = floor.random.choice(offcuts)
        floor.do(editing.scrap, size(piece), 1, "operator")
        rack[piece] -= 1
    else:
        piece = floor.random.choice(BOARDS)[0], 2500, 1200
        floor.do(editing.receive, size(piece), 2, "operator")
        rack[piece] = rack.get(piece, 0) + 2


@step(3)
def resend_counts(floor):
    """The figures are as old as ever, and the saws may cut while the rows are away."""
    floor.shop.take_in()
    habit = floor.random.choice(["upsert", "replace", "reload", "recreate", "garble"])
    rows, insert, away = [(*board, figure) for board, figure in floor.counts.items()], UPSERT, 0
    if habit == "replace" and floor.erp.on_sqlite:
        insert = INSERT.replace("INSERT", "REPLACE")
    elif habit == "garble":
        floor.sql("UPDATE board_stock SET quantity = -1")
    elif habit == "reload":
        floor.sql("DELETE FROM board_stock")
        away = floor.random.choice([0, 1, 100, 400])
    elif habit == "recreate":
        floor.sql("DROP TABLE board_stock")
    if floor.chance(0.5) or away:
        floor.wait(away)
        saws.work(floor)
    with floor.erp.transaction() as run:
        if habit == "recreate":
            run(AS_PANDAS_WRITES_IT)
            insert = INSERT
        for *board, figure in rows:
            if away > RETURN_TIME.total_seconds():  # A row that comes back so late is a count.
                figure = floor.counts[*board] = floor.ledger.rack[*board]
            run(insert, *board, figure)
    floor.log.append(f"  {habit}: {floor.counts}")
    floor.shop.take_in()


def write_count(floor, board):
    figure = floor.ledger.rack[board]
    with floor.erp.transaction() as run:
        if floor.counts.get(board) == figure:
            run(UPSERT, *board, figure + 1)
        run(UPSERT, *board, figure)
    floor.counts[board] = figure
    floor.log.append(f"  counted: {board} {figure}")


def fill_the_rack(floor):
    for board in BOARDS:
        floor.ledger.rack[board] = 100_000
        write_count(floor, board)
