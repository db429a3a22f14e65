"""Offcuts on their way through the stock."""

import pytest

from sawplan.application import audit
from sawplan.store import Invalid
from sawplan.store.floor import reports
from sawplan.store.stock import editing, levels
from tests.support.shop import line
from tests.support.stock import INSERT, on_hand, size

SETTINGS = """
planning = { improve_seconds = 0, overrun_percent = 0 }
offcuts = {}
saws.holzma = { board_length = [300, 5600], board_width = [300, 3200], max_head_cuts = 0 }
materials.MDF = { thickness = 18, boards = [{ length = 2800, width = 2070, cost = 60 }] }
"""
LEFT = ("MDF", 2760, 1030)


@pytest.fixture
def shop(shop):
    shop.configure(SETTINGS)
    return shop


def panel(name, width):
    return line(name, 2700, width, 1, material="MDF", grain="length")


def test_an_offcut_arrives_with_the_report_and_is_cut_at_what_it_was_credited(shop):
    shop.order(panel("A/1", 1000))
    [credited] = shop.queue()[0].run.pattern.offcuts
    assert on_hand(shop, LEFT) == 0
    shop.cut_next()
    assert on_hand(shop, LEFT) == 1

    shop.order(panel("A/2", 900))
    [job] = shop.queue()
    assert (job.run.pattern.board.offcut, job.run.pattern.board.cost) == (True, pytest.approx(credited.value))
    assert audit.verify(shop.ask(audit.gather, job.plan_id)).sound
    shop.configure(SETTINGS + "daemon.overdue_minutes = 7")
    shop.order(panel("A/3", 900))
    assert [each.run.pattern.board.offcut for each in shop.queue()] == [True, False]
    assert shop.cut_next().id == job.id
    assert LEFT not in shop.levels()


@pytest.mark.parametrize("way", ["corrected", "scrapped"])
def test_an_offcut_that_is_not_there_is_not_cut(shop, way):
    shop.order(panel("A/1", 1000))
    first = shop.cut_next()
    shop.order(panel("A/2", 900))
    if way == "corrected":
        shop.do(reports.correct, first.id, "operator", sheets=0)
    else:
        shop.do(editing.scrap, size(LEFT), None, "operator")
    assert (on_hand(shop, LEFT), shop.queue()) == (0, [])
    shop.settle()
    assert [job.run.pattern.board.offcut for job in shop.queue()] == [False]


def test_a_correction_does_not_bring_back_an_offcut_that_was_scrapped(shop):
    shop.order(panel("A/1", 1000))
    shop.cut_next()
    shop.order(panel("A/2", 900))
    job = shop.start_next()
    shop.do(editing.scrap, size(LEFT), None, "operator")
    shop.do(reports.done, job.id, "saw")
    shop.do(reports.correct, job.id, "operator", sheets=0)
    assert on_hand(shop, LEFT) == 0


def test_a_correction_and_its_reversal_do_not_make_a_used_offcut_again(shop):
    shop.order(panel("A/1", 1000))
    first = shop.cut_next()
    shop.order(panel("A/2", 900))
    shop.cut_next()
    for sheets in (0, 1):
        shop.do(reports.correct, first.id, "operator", sheets=sheets)
    assert on_hand(shop, LEFT) == 0


def test_offcuts_are_added_by_hand_and_counted_by_sql(shop):
    shop.do(editing.receive, size(("mdf", 2800, 1000)), 1, "operator")
    shop.erp.run(INSERT, "MDF", 900, 400, 2)
    shop.erp.run(INSERT, "MDF", 2800, 2050, 900)
    shop.order(panel("A/1", 900))
    assert shop.levels() == {
        ("MDF", 2800, 2070): (None, 0, 0),
        ("MDF", 2800, 1000): (1, 1, 0),
        ("MDF", 900, 400): (2, 0, 0),
    }
    assert "has no board 2800 x 2050" in shop.ask(levels.rejected)[0].reason
    for piece, reason in (((200, 400), "cannot be fed"), ((3000, 400), "has no board 3000 x 400")):
        with pytest.raises(Invalid, match=reason):
            shop.do(editing.receive, size(("MDF", *piece)), 1, "operator")
