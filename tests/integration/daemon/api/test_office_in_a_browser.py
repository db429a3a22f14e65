"""The work of a planner, a salesperson and an admin, in a real browser."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from sawplan.store.access import tokens
from tests.support.browsing import press
from tests.support.shop import MONDAY, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_a_whole_order_is_redated_and_a_selection_is_held_and_each_is_undone(board, shop):
    shop.order(line("A/1", due=MONDAY), line("A/2", 900), line("B/1", 800))
    board.goto("/orders?by=order")
    board.get_by_role("link", name="A", exact=True).click()
    press(board, "Change the due time")
    board.get_by_label("Due date").fill("2027-02-01")
    press(board, "Save")
    expect(board.locator("main")).to_contain_text("2 lines got a new due time.")
    assert shop.line("A/1").due == shop.line("A/2").due != MONDAY
    press(board, "Undo")
    expect(board.locator("#toast")).to_contain_text("Undone.")
    assert (shop.line("A/1").due, shop.line("A/2").due) == (MONDAY, None)

    shop.wait(seconds=1)
    board.goto("/orders")
    expect(board.locator("#selection")).to_be_hidden()
    board.get_by_label("Select all on this page").check()
    board.get_by_label("Select A/2").uncheck()
    expect(board.locator("#selection")).to_contain_text("Selected: 2")
    press(board.locator("#selection"), "Put on hold")
    expect(board.locator("#selection")).to_be_hidden()
    assert [shop.line(name).status for name in ("A/1", "A/2", "B/1")] == ["held", "open", "held"]
    board.goto("/history")
    press(board, "Undo")
    expect(board.locator("#toast")).to_contain_text("Undone.")
    assert shop.line("B/1").status == "open"


def test_a_salesperson_learns_why_a_line_is_late_and_what_can_be_promised(board, shop):
    shop.order(line("A/1", quantity=30_000, due=MONDAY + timedelta(hours=1)))
    board.goto(f"/sign-in#{shop.do(tokens.create, 'sales', 'viewer', None, 'test')}")
    board.wait_for_url("/")
    board.goto("/plan?lang=pt-BR")
    press(board, "Por que A/1 está em atraso?")
    expect(board.get_by_role("dialog")).to_contain_text("de serra, e foi pedida com menos tempo")
    board.goto("/orders?lang=en")
    press(board, "Can we promise it?")
    for label, value in (("Length, mm", "900"), ("Width, mm", "600"), ("Quantity", "500")):
        board.get_by_label(label).fill(value)
    board.keyboard.press("Enter")
    expect(board.get_by_role("dialog")).to_contain_text("The earliest due time that makes nobody late: Mon")
    expect(board.get_by_role("button", name="Add the order")).to_have_count(0)


def test_settings_are_saved_only_after_their_dry_run_and_a_token_is_made_and_revoked(board, shop, api):
    shop.order(line("A/1", 4000, 2100))
    board.goto("/settings")
    press(board, "Edit: HB-3.2")
    board.get_by_label("Length, mm").fill("5500")
    board.get_by_label("Other names").fill("Hardboard, HB32")
    expect(board.get_by_role("button", name="Save")).to_have_count(0)
    press(board, "See what changes")
    expect(board.get_by_role("dialog")).to_contain_text("Waiting jobs that would be recalled")
    assert api.ok("GET", "/api/settings")["materials"]["HB-3.2"]["boards"][0]["length"] == 4880
    press(board, "Save")
    expect(board.locator("#toast")).to_contain_text("The new settings are in force.")
    assert api.ok("GET", "/api/settings")["materials"]["HB-3.2"]["aliases"] == ["Hardboard", "HB32"]

    press(board, "New token")
    board.get_by_role("dialog").get_by_label("Name").fill("night-shift")
    press(board, "Create")
    holder = api.client(board.locator("dialog .secret").inner_text())
    assert holder.get("/api/orders").is_success
    press(board, "Close")
    press(board, "Revoke: night-shift")
    press(board.get_by_role("dialog"), "Revoke")
    expect(board.locator("#tokens")).not_to_contain_text("night-shift")
    assert holder.get("/api/orders").status_code == 401


def test_on_a_slow_network_no_button_shows_before_the_script_that_works_it(board):
    network = board.context.new_cdp_session(board)
    network.send("Network.enable")
    network.send("Network.setCacheDisabled", {"cacheDisabled": True})
    network.send(
        "Network.emulateNetworkConditions",
        {"offline": False, "latency": 200, "downloadThroughput": -1, "uploadThroughput": -1},
    )
    for address in ("/", "/upload"):
        board.goto(address)
        shown = board.wait_for_function("() => performance.getEntriesByType('paint')[0]?.startTime")
        arrivals = board.evaluate(
            "performance.getEntriesByType('resource').map((file) => [file.name, file.responseEnd])"
        )
        assert max(at for name, at in arrivals if name.endswith(".js")) <= shown.json_value()
