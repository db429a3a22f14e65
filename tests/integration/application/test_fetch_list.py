from datetime import timedelta

import pytest

from sawplan.application.fetch_list import fetch_list
from tests.support.shop import MONDAY, SAW, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def cut_until(shop, moment) -> int:
    """The sheets of the books that the saw really begins by then."""
    sheets = 0
    while shop.queue() and shop.now < moment:
        began, job = shop.now, shop.cut_next()
        books = -(-job.run.sheets // 40)
        begun = sum(began + timedelta(seconds=book * job.seconds / books) < moment for book in range(books))
        sheets += min(job.run.sheets, 40 * begun)
    return sheets


def test_the_hours_sheets_are_those_that_the_saw_then_cuts(shop):
    shop.configure('shifts = [{ days = ["mon"], start = "06:00", end = "09:00" }]')
    shop.order(line("A/1", quantity=90_000))
    needed = shop.ask(fetch_list, SAW, shop.current())
    (board,) = needed.boards
    assert (board.material, board.length, board.width, board.needed_at) == ("HB-3.2", 4880, 2170, MONDAY)
    assert needed.shift_end == MONDAY.replace(hour=9)
    assert board.shift == pytest.approx(3 * board.hour, abs=3 * 40)
    assert board.hour == cut_until(shop, needed.hour_end)


def test_each_material_has_a_row_and_the_job_on_the_saw_is_left_out(shop):
    assert shop.ask(fetch_list, SAW, None).boards == []
    shop.order(line("A/1"), line("B/1", material="HB-2.5"))
    job = shop.start_next()
    plan = shop.current().plan
    boards = shop.ask(fetch_list, SAW, shop.current()).boards
    assert {board.material for board in boards} == {run.pattern.material for run in plan.runs[1:]}
    assert sum(board.shift for board in boards) == plan.summary.sheets - job.run.sheets
