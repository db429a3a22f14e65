"""After a restore, the board leads a planner back to cutting."""

import pytest
from playwright.sync_api import expect

from sawplan.store.upkeep import restore
from tests.support.shop import line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_a_planner_counts_and_confirms(board, shop, api):
    shop.order(line("A/1", part="Door", customer="Acme"), line("B/1", 900, 600))
    board.goto("about:blank")  # A restore signs everyone out, and the page would reload by itself.
    restore.restored_by_hand(shop.database)
    shop.settle()
    board.goto(f"/sign-in#{api.token}")
    board.get_by_role("link", name="No job goes to the saw").click()
    board.get_by_label("Really cut: A/1").fill("9000")
    board.get_by_label("The counts are right").check()
    board.get_by_role("button", name="Confirm").click()
    expect(board.locator("output")).to_contain_text("cannot have been cut")
    board.get_by_label("Really cut: A/1").fill("900")
    board.get_by_role("button", name="Confirm").click()
    expect(board.get_by_role("heading", name="Nothing to confirm")).to_be_visible()
    expect(board.locator("#restored")).to_have_count(0)
    shop.settle()
    assert (shop.line("A/1").cut, shop.line("B/1").cut) == (900, 0) and shop.queue()
