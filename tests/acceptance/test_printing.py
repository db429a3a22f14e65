"""Labels and cut sheets as a browser prints them, measured and scanned from the paper."""

import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime

import pypdfium2
import pytest
import zxingcpp

from sawplan import Line, load_settings, solve, tenths
from sawplan.formats.cut_sheets import cut_sheets
from sawplan.formats.labels import labels
from tests.support.paths import ROOT

SHOP = load_settings(ROOT / "config" / "beam-saw.toml")
START = datetime(2027, 1, 4, 6, tzinfo=UTC)
POINTS_A_MM = 72 / 25.4
LABEL_PRINTER_DPI = 203.2


def printed(browser, html: str) -> pypdfium2.PdfDocument:
    with browser.new_page() as page:
        page.set_content(html)
        return pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True))


@pytest.mark.parametrize(
    ("paper", "page_size", "label_size", "corner", "pitch", "grid"),
    [
        ("roll", (100, 50), (100, 50), (0, 0), 100, (1, 1)),
        ("a4-8", (210, 297), (99.1, 67.7), (4.65, 13.1), 101.6, (2, 4)),
        ("a4-14", (210, 297), (99.1, 38.1), (4.65, 15.15), 101.6, (2, 7)),
        ("a4-21", (210, 297), (63.5, 38.1), (7.25, 15.15), 66, (3, 7)),
        ("a4-24", (210, 297), (70, 37), (0, 0.5), 70, (3, 8)),
    ],
)
def test_each_label_lies_in_its_place_and_scans_as_its_line(
    browser, paper, page_size, label_size, corner, pitch, grid
):
    wordy = {
        "part": "Side panel " * 18,
        "note": "oil it " * 70,
        "customer": "Aurora " * 25,
        "edge_1": "A" * 50,
    }
    lines = [
        Line("SO-1042", "3", "MDF 18", 7200, 5600, 4, part="Door", customer="Aurora", edge_3="ABS"),
        Line("9901", "1", "MDF 18", 7000, 5600, 2, **wordy),
        Line("Cozinha São João <b> 木", "12", "MDF 18", 6000, 5600, 3, **wordy),
    ]
    plan = solve(lines, SHOP, method="greedy", start=START)
    document = printed(browser, labels(plan.runs, SHOP.saw("beam"), lines=lines, paper=paper))
    (columns, rows), dots = grid, LABEL_PRINTER_DPI / 25.4
    assert len(document) == -(-9 // (columns * rows))
    scanned = Counter()
    for page in document:
        assert [side / POINTS_A_MM for side in page.get_size()] == pytest.approx(page_size, abs=0.4)
        image = page.render(scale=LABEL_PRINTER_DPI / 72, grayscale=True).to_pil()
        for place in range(columns * rows):
            x, y = corner[0] + place % columns * pitch, corner[1] + place // columns * label_size[1]
            label = image.crop([round(mm * dots) for mm in (x, y, x + label_size[0], y + label_size[1])])
            scanned.update(code.text for code in zxingcpp.read_barcodes(label))
    assert scanned == {line.name: line.quantity for line in lines}
    text = "".join(word for page in document for word in page.get_textpage().get_text_bounded().split())
    wanted = ["Door", "SO-1042", "Aurora", "720 x 560", "MDF 18", "ABS", "Part 4 of 4", "Part 3 of 3"]
    assert [words for words in wanted if words.replace(" ", "") not in text] == []


def test_a_kitchens_cut_sheets_can_be_read(browser):
    rng = random.Random(3)
    sizes = [(720, 560), (564, 100), (716, 297), (596, 176), (500, 120), (510, 90), (1200, 150), (720, 45)]
    door = Line("Kitchen for Dona Margarida", "", "MDF 18", 0, 0, 0, part="Drawer front", edge_1="ABS 2 mm")
    lines = [
        replace(
            door,
            number=str(n + 1),
            length=tenths(length - n),
            width=tenths(width),
            quantity=rng.randint(1, 4),
        )
        for n, (length, width) in enumerate(sizes * 5)
    ]
    plan = solve(lines, SHOP, method="greedy", start=START)
    html = cut_sheets(plan.runs, SHOP.saw("beam"), SHOP.materials_of("beam"), lines=lines)
    assert len(printed(browser, html)) == html.count("<section>")  # Nothing spills onto another page.
    with browser.new_page() as page:
        page.set_content(html)
        points = page.locator(".pattern [data-line] text").evaluate_all(
            "texts => texts.map(t => 0.75 * t.getAttribute('font-size') * t.ownerSVGElement.getScreenCTM().a)"
        )
    assert len(points) >= sum(line.quantity for line in lines) and min(points) >= 5.5
