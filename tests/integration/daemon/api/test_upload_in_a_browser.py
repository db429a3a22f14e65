"""The Upload page in a real browser."""

import re
from html import unescape
from typing import get_args

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sawplan.settings import Column
from tests.support.cut_lists import PLANT
from tests.support.workbooks import xlsx

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

COVER = [["Length", "Width", "Qty"], [900, 900, 1]]
HEADINGS = ["Name", "Alfa", "Beta", "Qty"]


def pick(page, name: str, content: bytes) -> None:
    page.locator("[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    expect(page.locator("#verdict h2")).to_have_text(name)


def choose(page, label: str, option: str) -> None:
    choices = page.get_by_role("combobox", name=label, exact=True)
    choices.focus()
    choices.select_option(label=option)
    expect(page.locator("#preview")).not_to_have_attribute("aria-busy", "true")
    expect(choices).to_be_focused()


def test_a_strange_file_is_explained_once_added_and_undone(board, shop):
    shop.configure(PLANT)
    board.goto("/orders")
    board.get_by_role("link", name="Upload a file").click()
    pick(
        board,
        "one.xlsx",
        xlsx(Cover=COVER, Cut=[HEADINGS, ["<i>Side", 72, 56, 2], ["Top", 60, 56, 1]], hidden=[3]),
    )
    choose(board, "Worksheet", "Cut")
    choose(board, "Alfa", "Width")
    choose(board, "Beta", "Width")
    choose(board, "Alfa", "Length")
    expect(board.get_by_role("alert")).to_contain_text(
        ["Choose the material.", "Choose whether to cut them."]
    )
    choose(board, "Material, if a row has none", "MDF 18")
    choose(board, "Hidden rows", "Leave them out")
    expect(board.get_by_role("alert")).to_contain_text("Choose the unit.")
    choose(board, "Unit", "cm")
    expect(board.locator("#first-lines")).to_contain_text(re.compile(r"<i>Side\s*720\s.\s560"))
    assert shop.erp.statuses() == {}
    board.get_by_role("button", name="Add 1 line").click()
    expect(board.locator("#outcome")).to_contain_text("New lines: 1")

    pick(board, "two.xlsx", xlsx(Cover=COVER, Cut=[HEADINGS, ["Door", 70, 40, 3], ["Back", "?", 40, 1]]))
    expect(board.locator("#recalled")).to_be_visible()
    expect(board.locator("#bad-rows")).to_contain_text("Row 3: Alfa is '?'")
    board.get_by_role("button", name="Add only the 1 good line").click()
    expect(board.locator("#outcome")).to_contain_text("Rows left out: 1")
    assert (shop.line("two/1").length, shop.line("two/1").material) == (7000, "MDF 18")

    board.get_by_role("button", name="Undo one.xlsx").click()
    board.get_by_role("button", name="Delete its lines").click()
    expect(board.locator("#import-1")).to_contain_text("Undone")
    assert shop.erp.statuses() == {"two/1": "open"}

    pick(board, "three.xlsx", xlsx(Cover=COVER, Cut=[HEADINGS]))
    board.get_by_role("button", name="Start afresh").click()
    expect(board.get_by_role("alert")).to_contain_text("Choose the material.")


def test_a_preview_and_a_refusal_are_in_portuguese_and_fit_a_phone(board, shop, api):
    board.set_viewport_size({"width": 390, "height": 800})
    board.goto("/upload?lang=pt-BR")
    rows = (
        f"Peça;Comprimento;Largura;Qtd.\n{'Lateral' * 20};800,5;400;500\nTampo;9000;400;5\nFundo;800;400;x\n"
    )
    pick(board, "cozinha.csv", rows.encode())
    choose(board, "Material, se a linha não indicar", "HB-3.2")
    expect(board.locator("#bad-rows li")).to_contain_text(["não cabe em HB-3.2", "deve haver um número"])
    found = Axe().run(board).response["violations"]
    assert [fault["id"] for fault in found if fault["impact"] in ("serious", "critical")] == []
    assert board.evaluate("document.documentElement.scrollWidth") == 390

    board.locator("#to-add button").click()
    board.get_by_role("button", name="Desfazer cozinha.csv").click()
    shop.settle()
    shop.start_next()
    board.get_by_role("dialog").locator(".danger").click()
    expect(board.get_by_role("dialog")).to_contain_text("O corte de cozinha/1 já começou")


def test_the_preview_offers_every_field_and_only_to_planners(api):
    content = b"<b>,Material,Length,Width\nx,HB-3.2,720,560\n"
    piece = api.admin.post("/upload/preview", content=content).text
    options = re.findall(r'<option value="(\w+)"', piece.rpartition("data-column")[2])
    assert sorted(options) == sorted(get_args(Column))
    assert ">&lt;b&gt;</label>" in piece and "Add 1 line" in unescape(piece)
    viewer = api.holder("vera", "viewer")
    assert viewer.post("/upload/preview", content=content).status_code == 403
    assert 'type="file"' not in viewer.get("/upload").text
