"""The stock by HTTP, by command and on the board."""

import pytest
from playwright.sync_api import expect

from tests.support.stock import BOARD, INSERT, count, on_hand, settings, sheets_of

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

HB = {"material": "hb", "length": 4880, "width": 2170}
SMALL_BOARDS = "saws.holzma = { board_length = [300, 5600], board_width = [300, 3200] }"


@pytest.fixture(autouse=True)
def plant(shop):
    shop.configure(settings(more=SMALL_BOARDS))
    shop.order(sheets_of("A/1", 200))


def test_a_shortage_is_told_everywhere(api, sawplan, shop):
    assert api.ok("GET", "/api/stock")["items"][0]["on_hand"] is None
    assert api.ok("POST", "/api/stock", [HB | {"quantity": 150}])["items"][0]["on_hand"] == 150
    shop.erp.run(INSERT, "OAK", 1, 1, 1)
    shop.settle()
    stock = api.ok("GET", "/api/stock")
    assert [stock["items"][0][key] for key in ("on_hand", "released", "planned", "lacking")] == [
        150,
        120,
        30,
        50,
    ]
    assert [(line["line"], line["missing"]) for line in stock["short"]] == [("A/1", 200)]
    assert stock["rejected"][0]["row"] == "OAK/1/1"
    plan = api.ok("GET", "/api/saws/holzma/plan")
    assert (plan["short"][0]["missing"], plan["lacking"][0]["sheets"]) == (200, 50)
    assert api.ok("GET", "/api/line", name="A/1")["missing"] == 200

    status = sawplan("status", exits=1)  # No daemon runs the loop here.
    assert "Short of boards: A/1. Get 50 more sheets of HB 4880 x 2170." in status
    assert "SHORT" in sawplan("orders") and "50 more of 4880 x 2170" in sawplan("orders show A/1")
    assert "The row OAK/1/1 of board_stock is rejected: material 'OAK' is unknown" in status
    assert "A/1 is short of 200 parts: the boards of HB run out; 50 more" in sawplan("plan")
    assert "Short line" in sawplan("stock")
    metrics = api.admin.get("/metrics").text
    for sample in (
        'sawplan_short_lines{saw="holzma"} 1.0',
        'sawplan_short_parts{line="A/1"} 200.0',
        'sawplan_lacking_sheets{board="4880 x 2170",material="HB"} 50.0',
        'sawplan_stock_sheets{board="4880 x 2170",material="HB"} 150.0',
        "sawplan_rejected_counts 1.0",
    ):
        assert sample in metrics
    for path in ("/", "/plan", "/orders", "/stock"):
        assert "1 line is short of boards" in api.admin.get(path).text
    assert "no limit → 150" in " ".join(api.admin.get("/plans/2").text.split())


def test_a_bad_count_refuses_them_all(api, shop):
    good = HB | {"quantity": 5}
    for bad, cause in (
        (HB | {"quantity": -1}, "body[1].quantity"),
        (HB | {"quantity": 6}, "HB 4880 x 2170 is counted twice"),
        (good | {"width": 2130}, "HB has no board 4880 x 2130"),
    ):
        status, _, message = api.refused("POST", "/api/stock", [good, bad])
        assert status == 422 and cause in message
    assert on_hand(shop) is None
    assert api.refused("POST", "/api/stock/add", good)[:2] == (409, "not_counted")
    assert api.refused("POST", "/api/stock/scrap", good | {"width": 500})[0] == 404


def test_the_commands(sawplan, shop, tmp_path):
    assert "no limit" in sawplan("stock")
    assert "write the size like" in sawplan("stock count HB big 5", exits=2)
    for command, left in (("count {} 90", 90), ("add {} 20", 110), ("scrap {}", 109), ("forget {}", None)):
        assert sawplan(f"stock {command.format('hb 4880x2170')} --json")["items"][0]["on_hand"] == left
    assert "1400 x 600 offcut" in sawplan("stock add HB 1400x600")
    assert "None is left" in sawplan("stock scrap HB 1400x600")

    (tmp_path / "count.csv").write_text("Material;Size;In stock\nHB;4880 x 2170;300\nHB;4000 x 2000;2\n")
    assert "row 3: HB has no board 4000 x 2000" in sawplan("stock import count.csv", exits=2)
    assert "Nothing was stored" in sawplan("stock import count.csv --partial --dry-run", exits=1)
    assert on_hand(shop) is None
    sawplan("stock import count.csv --partial", exits=1)
    shop.settle()
    shop.cut_next()
    sawplan("stock import count.csv --partial --only-changes", exits=1)
    assert on_hand(shop) == 260


def test_the_stock_page(board, shop):
    def press(name, quantity=None, **fields):
        board.get_by_role("button", name=name).first.click()
        dialog = board.get_by_role("dialog")
        for field, value in (fields | ({} if quantity is None else {"quantity": quantity})).items():
            dialog.locator(f"[name={field}]").fill(str(value))
        dialog.locator("footer button:not([data-close])").last.click()
        expect(dialog).to_have_count(0)

    board.get_by_role("link", name="Stock").click()
    press("Count:", 0)
    shop.settle()
    expect(board.locator("#to-get")).to_contain_text("200")
    press("Delivery:", 250)
    shop.settle()
    expect(board.locator("#to-get")).to_have_count(0)
    press("Add an offcut", 2, length=1400, width=600)
    press("Scrap: HB 1")
    assert (on_hand(shop), on_hand(shop, ("HB", 1400, 600))) == (250, 1)

    count(shop, 7)
    board.get_by_role("button", name="Upload counts").click()
    content = "material,length,width,quantity\n" + ",".join(map(str, (*BOARD, 321)))
    board.locator("dialog [type=file]").set_input_files(
        {"name": "count.csv", "mimeType": "text/csv", "buffer": content.encode()}
    )
    board.get_by_role("button", name="Upload", exact=True).click()
    expect(board.locator("#boards")).to_contain_text("321")
