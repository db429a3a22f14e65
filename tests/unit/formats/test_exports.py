import csv
import io
import zipfile
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from itertools import combinations
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest
from python_calamine import CalamineWorkbook

from sawplan.cutting import Board, Line, Material, Part, Pattern, Plan, Run, Saw, Strip
from sawplan.errors import SawplanError
from sawplan.formats.cut_sheets import cut_sheets
from sawplan.formats.plan_json import plan_to_json
from sawplan.formats.ptx import runs_to_ptx
from sawplan.formats.spreadsheets import plan_to_csv, plan_to_xlsx
from sawplan.formats.svg import line_colour, pattern_svg
from tests.support import ptx_reader
from tests.support.paths import SHARED

SAMPLES = SHARED / "ptx-samples"
SAW = Saw(recuts=True)
BOARD = Board(48800, 21700)
MATERIALS = {"HB": Material("HB", 32, (BOARD,))}
START = datetime(2027, 1, 4, 6, tzinfo=UTC)


def every_kind_of_cut(order="SO"):
    """A plain head, a checkerboard, and strips with a recut."""
    a, b, c, d = (f"{order}/{number}" for number in "1234")
    heads = (Strip(7620, 1, (Part(a, 8640, 7620, 2),)), Strip(4000, 2, (Part(b, 5000, 4000, 4),)))
    strips = (Strip(10000, 2, (Part(c, 12195, 10000, 2), Part(d, 6000, 3000, 1))),)
    run = Run(Pattern("HB", BOARD, heads, strips), 90, START, START.replace(hour=7), {a: 1, b: 2, c: 3, d: 5})
    lines = (
        Line(order, "1", "HB", 8640, 7620, 180, grain="width", customer=order),
        Line(order, "2", "HB", 4000, 5000, 715, grain="length"),
        Line(order, "3", "HB", 10000, 12195, 360),
        Line(order, "4", "HB", 6000, 3000, 180),
    )
    return Plan("holzma", "greedy", START, (run,), lines)


def drawn_parts(svg):
    return [
        (group.get("data-line"), *(int(rect.get(side)) for side in ("x", "y", "width", "height")))
        for group in ElementTree.fromstring(svg).iterfind("*[@data-line]")
        for rect in group.iterfind("{*}rect")
    ]


def test_the_drawing_shows_each_part_to_scale_a_kerf_from_the_next():
    pattern = every_kind_of_cut().runs[0].pattern
    svg = pattern_svg(pattern, SAW)
    parts = drawn_parts(svg)
    assert Counter(part[0] for part in parts) == pattern.yields
    assert ("SO/1", 200, 170, 7620, 8640) in parts
    assert ("SO/3", 200 + 7680 + 2 * 4060 + 200, 170, 12195, 10000) in parts
    for (_, x, y, length, width), (_, x2, y2, length2, width2) in combinations(parts, 2):
        assert max(x2 - x - length, x - x2 - length2, y2 - y - width, y - y2 - width2) >= SAW.kerf
    assert svg.count(">1219.5 x 1000</text>") == svg.count(line_colour("SO/3")) == 4


def test_a_sheet_of_tiny_parts_gives_a_small_drawing():
    strip = Strip(10, 300, (Part("SO/1", 10, 10, 600),))
    assert len(pattern_svg(Pattern("HB", BOARD, (), (strip,)), SAW)) < 10_000


def test_ptx_cuts_exactly_the_plans_parts():
    plan = every_kind_of_cut()
    ptx = runs_to_ptx("week 1", plan.runs, SAW, MATERIALS, lines=plan.lines, version="1.08")
    assert ptx_reader.rebuild(ptx) == {
        ("SO/1", 864, 762): 180,
        ("SO/2", 400, 500): 720,
        ("SO/3", 1000, Decimal("1219.5")): 360,
        ("SO/4", 600, 300): 180,
    }
    assert ptx.startswith(b"HEADER,1.08,week 1,0,0,1\r\nJOBS,1,week1,week 1,04/01/2027,")
    assert b"PARTS_REQ,1,2,SO/2,1,400,500,715,5,0,1,720\r\n" in ptx
    assert b"MATERIALS,1,1,HB,,3.2,40,6,6,17,17,20,20,20,0,0\r\nPATTERNS,1,1,1,2,90,3,40\r\n" in ptx


def test_ptx_gives_each_part_its_name_order_and_edges():
    plan = every_kind_of_cut()
    named = replace(plan.lines[0], part="Porta, é", edge_1="ABS 2", edge_4="PVC")
    file = ptx_reader.records(runs_to_ptx("a", plan.runs, SAW, MATERIALS, lines=[named]))
    assert file["PARTS_INF"][0] == ["1", "1", "Porta_ e", "1", "864", "762", "SO", "ABS 2", "", "", "PVC"]
    assert [row[1] for row in file["PARTS_INF"]] == [row[1] for row in file["PARTS_REQ"]]


@pytest.mark.parametrize("sheets", [12_500, 30_001, 250_000])
def test_no_ptx_quantity_passes_99999(sheets):
    plan = every_kind_of_cut()
    run = replace(plan.runs[0], sheets=sheets)
    lines = [replace(ln, quantity=2 * sheets * run.pattern.yields[ln.name] - 5) for ln in plan.lines]
    ptx = runs_to_ptx("a", [run, run], SAW, MATERIALS, lines=lines)
    file, made = ptx_reader.records(ptx), Counter()
    for (code, _, _), count in ptx_reader.rebuild(ptx).items():
        made[code.partition("~")[0]] += count
    assert made == {name: 2 * sheets * count for name, count in run.pattern.yields.items()}
    assert sum(int(row[6]) for row in file["PARTS_REQ"]) == sum(line.quantity for line in lines)
    assert sum(int(row[7]) for row in file["BOARDS"]) == 2 * sheets
    assert sum(int(row[5]) for row in file["PATTERNS"]) == 2 * SAW.books(MATERIALS["HB"], sheets)
    numbers = [int(text) for rows in file.values() for row in rows for text in row if text.isdigit()]
    assert max(numbers) == 99_999


def test_ptx_refuses_a_sheet_whose_parts_it_cannot_count():
    pattern = Pattern("HB", BOARD, (), (Strip(10, 300, (Part("SO/1", 10, 10, 600),)),))
    with pytest.raises(SawplanError, match="more than 99,999 parts"):
        runs_to_ptx("a", [Run(pattern, 1, START, START, {})], SAW, MATERIALS)


def test_ptx_codes_differ_by_more_than_case_and_a_board_costs_by_the_square_metre():
    board = Board(50000, 20000, price=35)
    materials = {code: Material(code, 32, (board,)) for code in ("Pâu", "PAU")}
    runs = [
        replace(run, pattern=replace(run.pattern, material=code, board=board))
        for code, order in zip(materials, ("so", "SO"), strict=True)
        for run in every_kind_of_cut(order).runs
    ]
    file = ptx_reader.records(runs_to_ptx("a", runs, SAW, materials))
    codes = {kind: {row[2].upper() for row in file[kind]} for kind in ("PARTS_REQ", "BOARDS", "MATERIALS")}
    assert list(map(len, codes.values())) == [8, 2, 2]
    assert float(file["BOARDS"][0][8]) == 3.5


def test_ptx_job_names_stay_apart_when_shortened():
    names = [
        "kitchen week 12",
        "bathroom week 12",
        "kitchen week 13",
        "plan-1234",
        "木",
        "板",
        "",
        "J0000042",
    ]
    names += ["a very long name that ends in " + letter for letter in "ab"]
    short = [ptx_reader.records(runs_to_ptx(name, [], SAW, MATERIALS))["JOBS"][0][1] for name in names]
    assert len({name.upper() for name in short}) == len(names) and "J0000042" in short
    assert all(0 < len(name) <= 8 and " " not in name for name in short)


def test_a_parts_name_reaches_the_drawing_cut_sheet_spreadsheets_and_json():
    plan = every_kind_of_cut()
    named = replace(plan.lines[2], part="=Door <b>", note="oiled", edge_2="ABS")
    plan = replace(plan, lines=(*plan.lines[:2], named, plan.lines[3]))
    assert pattern_svg(plan.runs[0].pattern, SAW, lines=plan.lines).count(">=Door &lt;b&gt;</text>") == 4
    page = cut_sheets(plan.runs, SAW, MATERIALS, lines=plan.lines)
    assert "<b>L2&nbsp;</b>ABS" in page and "oiled" in page and "Door <b>" not in page
    row = list(csv.DictReader(io.StringIO(plan_to_csv(plan).decode("utf-8-sig"))))[2]
    assert (row["part"], row["note"], row["edge_1"], row["edge_2"]) == ("'=Door <b>", "oiled", "", "ABS")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(plan_to_xlsx(plan))).get_sheet_by_name("Lines")
    assert sheet.to_python()[3][-6:] == ["=Door <b>", "oiled", "", "ABS", "", ""]
    outcomes = plan_to_json(plan)["lines"]
    assert (outcomes[2]["part"], outcomes[2]["edge_2"], "part" in outcomes[0]) == ("=Door <b>", "ABS", False)


def test_ptx_for_a_job_needs_no_lines():
    (run,) = every_kind_of_cut().runs
    job = replace(run, pattern=replace(run.pattern, heads=()), sheets=40)
    assert sum(ptx_reader.rebuild(runs_to_ptx("J7", [job], SAW, MATERIALS)).values()) == 6 * 40


def test_no_name_breaks_a_ptx_record_or_merges_two_parts():
    plan = every_kind_of_cut('São "A",\r\nCUTS,' + "木" * 60)
    ptx = runs_to_ptx("a,b\n", plan.runs, SAW, MATERIALS, lines=plan.lines)
    codes = {code for code, _, _ in ptx_reader.rebuild(ptx)}
    assert len(codes) == 4
    assert all(code.startswith("Sao _A") and len(code) == 50 for code in codes)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the shop's sample files are not here")
def test_the_ptx_reader_understands_a_real_shops_files():
    first, second = (ptx_reader.rebuild(path.read_bytes()) for path in sorted(SAMPLES.glob("*.ptx")))
    assert first["AJUSTE", 2400, 100] == 3
    assert second.total() > 0


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        (
            "en",
            ["Run 2 of 2", "2 of 40 + 1 of 10", "Head H2 806", "Cross cut 2 \xd7 1219.5", "2027-01-04 03:00"],
        ),
        ("pt-BR", ["Corte 2 de 2", "2 de 40 + 1 de 10", "Recorte 1 \xd7 300", "1219,5", "04/01/2027 03:00"]),
    ],
)
def test_cut_sheets_have_a_page_for_each_run(language, phrases):
    plan = every_kind_of_cut()
    page = cut_sheets(plan.runs * 2, SAW, MATERIALS, zone=ZoneInfo("America/Sao_Paulo"), language=language)
    assert page.count("<section>") == page.count('class="pattern"') == 2
    text = " ".join(page.replace("<b>", "").replace("&times;", "\xd7").split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_markup_in_a_name_stays_text():
    plan = every_kind_of_cut('"><script>\x1b')
    assert "<script" not in cut_sheets(plan.runs, SAW, MATERIALS, lines=plan.lines, title="<script>")
    assert drawn_parts(pattern_svg(plan.runs[0].pattern, SAW))[0][0] == '"><script>\ufffd/1'


def test_a_formula_in_a_name_stays_text_in_csv():
    first, *others = csv.DictReader(io.StringIO(plan_to_csv(every_kind_of_cut("=1+1")).decode("utf-8-sig")))
    assert (first["line"], first["customer"], first["parts"], len(others)) == ("'=1+1/1", "'=1+1", "180", 3)


@pytest.mark.parametrize("order", ["=1+1", "{=1+1}", "http://a.example", "<r><t>&</r>"])
def test_a_name_stays_text_in_xlsx(order):
    workbook = plan_to_xlsx(every_kind_of_cut(order))
    rows = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_name("Lines").to_python()
    assert (rows[1][0].strip(), rows[2][8:10]) == (order, [715, 720])
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(workbook)).read("xl/worksheets/sheet2.xml")
