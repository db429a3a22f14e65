"""A plant with one board, whose sheets each hold four parts, and the SQL that counts it."""

from sawplan.formats.stock.counts import BoardSize, StockCount
from sawplan.store.stock import editing
from tests.support.shop import line

BOARD = ("HB", 4880, 2170)
UPSERT = """INSERT INTO board_stock (material, length, width, quantity) VALUES (?, ?, ?, ?)
    ON CONFLICT (material, length, width) DO UPDATE SET quantity = excluded.quantity"""
INSERT = UPSERT.partition("\n")[0]


def settings(stock=None, more="", saw="holzma"):
    """Each job is one book of 40 sheets, and three are released at a time."""
    limit = "" if stock is None else f", stock = {stock}"
    return f"""
    planning = {{ release_minutes = 4, improve_seconds = 0, overrun_percent = 0 }}
    daemon.job_minutes = 2
    materials.HB = {{ thickness = 3.2, saw = "{saw}", boards = [{{ length = 4880, width = 2170{limit} }}] }}
    {more}
    """


def sheets_of(name, sheets, **rest):
    return line(name, 2400, 1060, 4 * sheets, material="HB", **rest)


def size(board=BOARD):
    return BoardSize(**dict(zip(BoardSize.model_fields, board, strict=True)))


def count_of(board, quantity):
    return StockCount(**dict(size(board)), quantity=quantity)


def count(shop, quantity, board=BOARD, **options):
    """As a person does."""
    return shop.do(editing.count, [count_of(board, quantity)], "store", **options)


def on_hand(shop, board=BOARD):
    shop.take_in()
    return shop.levels().get(board, [0])[0]
