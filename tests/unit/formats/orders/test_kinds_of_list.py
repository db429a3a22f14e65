"""Each kind of list that shops keep, in each language."""

import re
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from sawplan import Settings
from sawplan.formats.orders import OrderFileError
from tests.support.cut_lists import CARCASS, PLANT, SAMPLES, describe, parts, read, refusal
from tests.support.workbooks import xlsx

WORDS = Path(__file__).with_name("words.txt").read_text(encoding="utf-8")
ROWS = [[cell.strip() for cell in row.split("|")] for row in WORDS.strip().splitlines()]
LANGUAGES = {
    code: {row[0]: row[at] for row in ROWS} for at, code in enumerate(["en", "pt", "es", "de", "fr"], 1)
}
DOOR = "2 Oak 19 716x396 grained"
MIXED = ["2 MDF 18 720x560", "1 Oak 19 716x396"]
BASIC = "{length};{width};{qty}"

# Each is read with --material "MDF 18".
READ = {
    "longer headings": ("{part};{count};{long};{wide} / a;2;720;560 / b;4;564;300", CARCASS),
    "a material's name": (BASIC + ";{named} / 720;560;2;MDF 18 / 716;396;1;oak 19mm", MIXED),
    "cutting sizes": (BASIC + ";{cut_length};{cut_width} / 724;562;2;720;560 / 564;302;4;564;300", CARCASS),
    "finished sizes first": (
        "{end_length};{end_width};" + BASIC + " / 724;562;720;560;2 / 564;302;564;300;4",
        CARCASS,
    ),
    "only finished sizes": ("{end_length};{end_width};{qty} / 720;560;2 / 564;300;4", CARCASS),
    "a quantity twice": (BASIC + ";{all_qty} / 720;560;2;2 / 564;300;4;4", CARCASS),
    "harmless columns": (
        "{number};{cabinet};" + BASIC + ";{price};Amount;{weight};{banding};{edge_thick};SKU;X9 / "
        "1;6;720;560;2;20;40;18;720;2;1001;red / 2;18;564;300;4;9;36;6;564;1;1002;blue",
        CARCASS,
    ),
    "thickness picks": (
        "{material};{thickness};" + BASIC + " / MDF;18;720;560;2 / MDF;6,0;716;596;1",
        ["2 MDF 18 720x560", "1 MDF 6 716x596"],
    ),
    "thickness agrees": (BASIC + ";{thickness} / 720;560;2;18 / 564;300;4;", CARCASS),
    "three sizes": ("{qty};{width};{height};{depth} / 2;18;720;560 / 4;564;18;300", CARCASS),
    "a model's axes": (BASIC + ";{thickness} / 720;18;2;560 / 18;300;4;564", CARCASS),
    "grain along the height": ("{qty};{material};{height};{width};{grain} / 2;Oak 19;716;396;{yes}", [DOOR]),
    "grain names the height": (
        "{qty};{material};{width};{height};{grain} / 2;Oak 19;396;716;{height}",
        [DOOR],
    ),
    "grain names the width": ("{qty};{material};{height};{width};{grain} / 2;Oak 19;396;716;{width}", [DOOR]),
    "grain in a size's heading": ("{qty};{material};{width};{height} ({grain}) / 2;Oak 19;396;716", [DOOR]),
    "grain words": (
        "{material};"
        + BASIC
        + ";{grain} / Oak 19;716;396;2;{along} / Oak 19;596;140;1;{across} / Oak 19;564;300;4;{none}",
        [DOOR, "1 Oak 19 140x596 grained", "4 Oak 19 564x300"],
    ),
    "a legend for grain": (
        "{material};" + BASIC + ";{grain} (1={none}, 2={along}) / Oak 19;716;396;2;2 / Oak 19;564;300;4;1",
        [DOOR, "4 Oak 19 564x300"],
    ),
    "a legend for turning": (
        "{material};" + BASIC + ";{turns} (0 = {yes}, 1 = {no}) / Oak 19;716;396;2;1 / Oak 19;564;300;4;0",
        [DOOR, "4 Oak 19 564x300"],
    ),
    "turning, with its answers": (
        "{material};" + BASIC + ";{turns} {yes}/{no} / Oak 19;716;396;2;{no} / Oak 19;564;300;4;{yes}",
        [DOOR, "4 Oak 19 564x300"],
    ),
    "turning forbidden": (
        "{material};" + BASIC + ";{fixed} / Oak 19;716;396;2;x / Oak 19;564;300;4;",
        [DOOR, "4 Oak 19 564x300"],
    ),
    "a row for each part": (
        "{number};{part};{length};{width} / 1;a;720;560 / 2;b;720;560",
        ["1 MDF 18 720x560"] * 2,
    ),
    "the size in one cell": ("{qty};{size} / 2;720 X 560 mm / 4;18*564*300", CARCASS),
    "rounded sizes": (BASIC + " / {about} 720 mm;560;2 / 564;≈300;4", CARCASS),
    "feet and inches": (BASIC + " / 2 {feet} 6;1'-3 1/2\";2", ["2 MDF 18 762x393.7"]),
    "a unit in the title": ("{in_cm} / " + BASIC + ";{thickness} / 72;56;2;18 / 56,4;30;4;1,8", CARCASS),
    "the order on its first row": (
        "{order};{due};" + BASIC + " / A;2027-01-25;720;560;2 / ;;564;300;4",
        [f"{part} dated" for part in CARCASS],
    ),
    "a numbered form": (
        "{number};{material};" + BASIC + " / 1;;720;560;2 / 2;;564;300;4 / 3;;;; / 4;MDF 18;0;0;0",
        CARCASS,
    ),
    "subtotals": (
        "{order};" + BASIC + " / A;720;560;2 / {subtotal};;;2 / B;564;300;4 / ;;;4 / ;;;6",
        CARCASS,
    ),
    "sections by material": (
        "{part};" + BASIC + " / {material}: MDF 18 / a;720;560;2 / {doors} - Oak 19 / b;716;396;1",
        MIXED,
    ),
    "sections with their own headings": (
        f"MDF 18 / {BASIC} / 720;560;2 /  / Oak 19 / {BASIC} / 716;396;1",
        MIXED,
    ),
    "sections by use": ("{part};" + BASIC + " / {cabinet} 1 / a;720;560;2 / {doors} / b;564;300;4", CARCASS),
    "stock below": (
        f"{BASIC} / 720;560;2 / 564;300;4 /  / {{stock}} / {BASIC} / 2440;1220;5 / 900;400;1",
        CARCASS,
    ),
    "stock above": (
        f"{{stock}} / {BASIC} / 2440;1220;5 / {{parts}} / {BASIC} / 720;560;2 / 564;300;4",
        CARCASS,
    ),
    "stock without headings": (f"{BASIC} / 720;560;2 / 564;300;4 / {{stock}} / 2440;1220;5", CARCASS),
    "headings in two rows": (
        "{qty};Final;;Cut; / ;{length};{width};{length};{width} / 2;724;562;720;560 / 4;564;302;564;300",
        CARCASS,
    ),
}
# Each gives the options that settle it.
DOUBTED = {
    "two quantities": (BASIC + ";{all_qty} / 720;560;1;2 / 564;300;2;4", {"{all_qty}": "quantity"}),
    "money for a quantity": (
        "{length};{width};Z9;{price};Amount / 720;560;2;20;40 / 564;300;4;9;36",
        {"Z9": "quantity"},
    ),
    "a number that counts": ("{number};{length};{width} / 2;720;560 / 4;564;300", {"{number}": "quantity"}),
    "an unknown quantity": ("{length};{width};Z9 / 720;560;2 / 564;300;4", {"Z9": "quantity"}),
    "an unknown thickness": (BASIC + ";Z9 / 720;560;2;18 / 564;300;4;6", {"Z9": "ignore"}),
    "an unknown material": (BASIC + ";Z9 / 720;560;2;MDF 18 / 564;300;4;Oak 19", {"Z9": "ignore"}),
    "an unknown grain": (BASIC + ";Z9 / 720;560;2;{along} / 564;300;4;{across}", {"Z9": "ignore"}),
    "an unknown size": (
        BASIC + ";Z8;Z9 / 724;562;2;720;560 / 564;302;4;564;300",
        {"Z8": "length", "Z9": "width"},
    ),
    "two lengths": (BASIC + ";{length} B / 724;560;2;720 / 564;300;4;564", {"{length} B": "length"}),
    "a strange rule": (BASIC + ";{grain} ZZ / 720;560;2;A / 564;300;4;B", {"{grain} ZZ": "ignore"}),
    "no headings": ("a;720;560;2 / b;564;300;4", {"2": "length", "3": "width", "4": "quantity"}),
}


@pytest.fixture(params=LANGUAGES)
def say(request):
    return SimpleNamespace(**LANGUAGES[request.param])


def fill(text, say):
    return text.format(**vars(say))


@pytest.mark.parametrize("kind", READ)
def test_an_ordinary_list_is_read(kind, say):
    text, expected = READ[kind]
    assert parts(fill(text, say), material="MDF 18") == expected


@pytest.mark.parametrize("kind", DOUBTED)
def test_a_doubt_names_the_option_that_settles_it(kind, say):
    text, columns = DOUBTED[kind]
    error = refusal(fill(text, say), material="MDF 18")
    assert {doubt.option for doubt in error.doubts} == {"column"}
    assert "--column" in str(error)
    assert len(error.understood.columns) == text.partition(" / ")[0].count(";") + 1
    settled = {fill(heading, say): field for heading, field in columns.items()}
    assert parts(fill(text, say), material="MDF 18", columns=settled) == CARCASS


def test_a_thickness_that_disagrees_is_a_bad_row(say):
    orders = read(fill(BASIC + ";{thickness} / 720;560;2;18 / 716;596;1;6", say), material="MDF 18")
    assert len(orders.lines) == 1
    assert orders.faults[0].reason == f"{say.thickness} is '6'; MDF 18 has a thickness of 18 mm."


def test_a_plain_yes_does_not_choose_between_width_and_height(say):
    text = fill("{qty};{material};{width};{height};{grain} / 2;Oak 19;396;716;{yes}", say)
    assert f"--column '{say.height}=length'" in str(refusal(text))
    assert parts(text, columns={say.height: "length"}) == [DOOR]


@pytest.mark.parametrize(("sizes", "unit"), [("0,72;0,56", "m"), ("72;56", "cm"), ("28,35;22,05", "in")])
def test_small_sizes_ask_for_their_unit(say, sizes, unit):
    text = fill(f"{BASIC} / {sizes};2", say)
    assert refusal(text, material="MDF 18").doubts[0].option == "unit"
    assert parts(text, material="MDF 18", unit=unit)[0].startswith("2 MDF 18 720")


def test_an_untitled_second_table_is_refused(say):
    for second in (f"{BASIC} / 2800;2070;5", "{qty};{width};{length} / 1;400;900"):
        assert "second table" in str(
            refusal(fill(f"{BASIC} / 720;560;2 /  / {second}", say), material="MDF 18")
        )


def test_rows_under_an_unknown_material_are_not_cut_from_the_one_above(say):
    orders = read(fill(f"{BASIC} / MDF 18 / 720;560;2 / Tanganika / 716;396;1", say), material="MDF 18")
    assert ([describe(line) for line in orders.lines], orders.faults[0].value) == (CARCASS[:1], "Tanganika")


def test_sheets(say):
    headings = [say.length, say.width, say.qty]
    sides, doors, boards = ([headings, row] for row in ([720, 560, 2], [716, 396, 1], [1200, 800, 5]))
    assert parts(xlsx(**{say.stock: boards, "mdf 18mm": sides, "Oak 19": doors}), material="MDF 6") == MIXED
    orders = read(xlsx(**{say.stock: boards, say.parts: sides, say.doors: doors}), material="MDF 18")
    assert [describe(line) for line in orders.lines] == CARCASS[:1]
    assert any(say.doors in note and "--sheet" in note for note in orders.notes)


def test_names_notes_and_edges(say):
    text = (
        "{part};"
        + BASIC
        + ";{edge_1};{edge_2};{edge_3};{edge_4};{note} / Side;720;560;2;A;0;C;D;drill / Rail;100;564;1;A;;C;;"
    )
    side, rail = read(fill(text, say), material="MDF 18").lines
    assert (side.part, side.note, side.edges) == ("Side", "drill", ("A", "", "C", "D"))
    assert rail.edges == ("C", "", "A", ""), "its width is its long side"


CASES = tomllib.loads((SAMPLES / "cases.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_the_sample_files(name):
    case = CASES[name]
    settings = Settings.from_toml(PLANT + case.get("settings", ""))
    content, options = (SAMPLES / name).read_bytes(), {"settings": settings, "material": case.get("material")}
    if "parts" in case:
        assert parts(content, **options) == case["parts"]
        return
    try:
        said = " ".join(map(str, read(content, **options).faults))
    except OrderFileError as error:
        said = str(error)
    assert re.search("|".join(case["refusal"]), said.lower())
