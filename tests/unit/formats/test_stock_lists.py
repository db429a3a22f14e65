"""Stock lists, as people save them."""

import pytest

from sawplan.formats.orders import OrderFileError
from sawplan.formats.stock.count_file import read_counts
from sawplan.settings import Settings
from tests.support.workbooks import xlsx

SETTINGS = Settings.from_toml("""
saws.beam = { board_length = [300, 5600], board_width = [300, 3200] }
materials."MDF 18" = { thickness = 18, boards = [{ length = 2750, width = 1220 }] }
[materials.PLY]
thickness = 12
boards = [{ length = 2500, width = 1250 }, { length = 3050, width = 1525 }]
""")
MDF = ("MDF 18", 2750, 1220, 1975)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    rows = read_counts(data, "stock", SETTINGS, **options)
    return [tuple(dict(row.count).values()) if row.count else row.reason for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        "material,length,width,quantity\nmdf18,2750,1220,1975\n",
        "Week 2\n\nBoard;Sheet length (cm);Sheet width (cm);Qty in stock;Price\nMDF 18;275;122;1975;9\n",
        "Material;Espessura;Comprimento;Largura;Estoque\nMDF;18;2.750;1.220,0;1.975\nTotal;;;;1.975\n",
        "Material\tLänge\tBreite\tBestand\nMDF 18\t2750\t1220\t1975\n",
        "Material,Size,Sheets\nMDF 18,2750 x 1220,1975\n",
        "Material,On hand\nMDF 18,1975\n",
        '[{"material": "MDF 18", "length": 2750, "width": 1220, "quantity": 1975}]',
    ],
)
def test_the_usual_layouts(text):
    assert read(text) == [MDF]


def test_a_workbook_s_stock_is_read_and_not_its_parts():
    header = ["Material", "Length", "Width", "Qty"]
    parts, stock = [header, ["MDF 18", 700, 500, 4]], [header, list(MDF)]
    assert read(xlsx(Parts=parts, Stock=stock)) == [MDF]
    with pytest.raises(OrderFileError, match="each of One, Two could be the stock list"):
        read(xlsx(One=parts, Two=stock))
    assert read(xlsx(One=parts, Two=stock), sheet="two") == [MDF]


def test_each_bad_row_says_why():
    rows = [
        "OAK,9,2750,1220,1",
        "PLY,15,2500,1250,1",
        "PLY,,2500,,1",
        "PLY,,2500,1250,2.5",
        "PLY,,2500,1250,0",
    ]
    assert read("\n".join(["material,thickness,length,width,quantity", *rows])) == [
        "material is 'OAK'; that material is unknown; the settings have MDF 18, PLY.",
        "thickness is '15'; PLY has a thickness of 12 mm.",
        "width is empty; a number belongs here.",
        "quantity is '2.5'; no stock can be that.",
        ("PLY", 2500, 1250, 0),
    ]
    assert read("material,quantity\nPLY,4") == ["the size is missing; give the length and the width."]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("order,material,length,width,quantity\nA,PLY,900,400,5", "a list of parts"),
        (
            "material,length,width,in stock,available\nPLY,2500,1250,9,5",
            "'in stock' and 'available' could both",
        ),
        ("material,length,quantity\nMDF 18,900,5", "no stock list was found"),
        ("", "no stock list was found"),
    ],
)
def test_doubt_is_said_aloud(text, cause):
    with pytest.raises(OrderFileError, match=cause):
        read(text)


def test_a_column_can_be_named():
    text = "material,length,width,in stock,available\nMDF 18,2750,1220,1975,5"
    assert read(text, columns={"In stock": "quantity"}) == read(text, columns={"5": "ignore"}) == [MDF]
