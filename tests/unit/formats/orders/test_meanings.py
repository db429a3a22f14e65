"""Single rules of the reader, and the exports of other programs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import SawplanError, Settings
from sawplan.formats.orders import MaterialTotal, OrderFileError
from tests.support.cut_lists import CARCASS, PLANT, SHOP, parts, read, refusal

SIDE, GRAINED, TURNED = "2 MDF 18 720x560", "2 MDF 18 720x560 grained", "2 MDF 18 560x720 grained"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "No.;Designation;Quantity;Length - raw;Width - raw;Thickness - raw;Length;Width;Thickness;"
            "Area - final;Material type;Material name / A;Side;2;720 mm;560 mm;6 mm;724 mm;562 mm;7 mm;"
            "0,8 m²;Sheet Goods;MDF",
            ["2 MDF 6 720x560"],
        ),
        (
            "Type,Name,Length,Width,Quantity,Can Rotate (see the manual),Holes Length 1,Long Expansion / "
            "Input Panel,Side,720 mm,560 mm,2,No,32,0 mm",
            [GRAINED],
        ),
        (
            "Part #,Copies,Thickness(T),Width(W),Length(L),Material Name / 1,2,3/4,22,28 1/2,Oak",
            ["2 Oak 19 723.9x558.8"],
        ),
        ("Qtd;C;L;Veio / 2;720;560;C / 2;720;560;L", [GRAINED, TURNED]),
        ("Comprimento;Largura;Qtd;Veio / 720;560;2;L / 720;560;2;T", [GRAINED, TURNED]),
        ("Qté;L;l;Ep / 2;720;560;18", [SIDE]),
        ("Anz;L;B;D;Material / 2;720;560;6;MDF", ["2 MDF 6 720x560"]),
        ("Qty,X,Y,Z / 2,720,18,560", [SIDE]),
        ("Length,Width,Qty,L,W / 720,560,2,1,2", [SIDE]),
        ("Length,Width,Amount / 720,560,2", [SIDE]),
        ("Qty,Size (W x H),Grain / 2,560x720,vertical", [GRAINED]),
        ("Qty,Cut size,Finished size / 2,720x560,724x562", [SIDE]),
        ("Length,Width,Qty,Size,Sheet size,Qty in stock / 720,560,2,720x560,2800x2070,9", [SIDE]),
        (
            "Length incl. edge,Width incl. edge,Length less edge,Width less edge,Qty / 724,562,720,560,2",
            [SIDE],
        ),
        ("Length,Width,Qty,Grain across / 720,560,2,yes", [TURNED]),
        ("Length,Width,Qty,Can rotate / 720,560,2,x / 720,560,2,", [SIDE, GRAINED]),
        ("Length,Width,Qty / MDF / 6 mm / 720,560,2 / 18 mm / 720,560,2", ["2 MDF 6 720x560", SIDE]),
        ("Material:,Oak 19 / Length,Width,Qty / 720,560,2 / Signed:,Bob", ["2 Oak 19 720x560"]),
        ("Material,Length,Width,Qty / Oak 19,720,560,2 / idem,720,560,2", ["2 Oak 19 720x560"] * 2),
        ("Width,Height,Depth / 600,720,560 / Length,Width,Qty / 720,560,2", [SIDE]),
        ("Length,Width,Qty / 120,80,2 / 150,100,1", ["2 MDF 18 120x80", "1 MDF 18 150x100"]),
        ("Length,Width,Qty,Requested delivery date / 720,560,2,2027-01-05", [f"{SIDE} dated"]),
        ('{"stock": [{"length": 2440, "width": 1220}], "parts": [{"size": "720x560", "qty": 2}]}', [SIDE]),
        ("Breadth;Length;How many / 560;720;2 units", [SIDE]),
        ("Maß A;Maß B;Stck. / ca. 720;etwa 560;2 St.", [SIDE]),
        ("Werkstücklänge;Werkstückbreite;Gesamtmenge / 720;560;2", [SIDE]),
        ("LenX;LenY;LenZ;Qty / 720;18;560;2", [SIDE]),
        ("H;B;T;Stk / 720;18;560;2", [SIDE]),
        ("C;L;A;Qtd / 18;720;560;2", [SIDE]),
        ("Comp;Larg;Qtd;Tipo de chapa / 720;560;2;Oak 19", ["2 Oak 19 720x560"]),
        ("Length;Width;Qty;Material;Board / 720;560;2;MDF 18;1 / 720;560;2;MDF 18;2", [SIDE] * 2),
        ("Length;Width;Qty;Qty delivered / 720;560;2;0", [SIDE]),
        ("Length;Width;Qty;Include / 720;560;2;yes / 500;300;1;no", [SIDE]),
        ("Length;Width;Units;$/unit;Amount / 720;560;2;12;24", [SIDE]),
        ("Länge;Breite;Anzahl;Dekorrichtung / 720;560;2;ja / 720;560;2;nicht relevant", [GRAINED, SIDE]),
        (
            "Longueur;Largeur;Qté;Sens du bois / 720;560;2;sur la largeur / 720;560;2;peu importe",
            [TURNED, SIDE],
        ),
        ("Largo;Ancho;Cantidad;Veta / 720;560;2;aplica / 720;560;2;no aplica", [GRAINED, SIDE]),
        ("Length;Width;Qty;Fixed orientation / 720;560;2;yes / 720;560;2;no", [GRAINED, SIDE]),
        ("Length;Width;Qty;Opening direction / 720;560;2;left", [SIDE]),
        ("Length;Width;Qty;Units / 200;100;2;cm", ["2 MDF 18 2000x1000"]),
        ("Largo cms final;Ancho cms final;Cantidad / 200;100;2", ["2 MDF 18 2000x1000"]),
        ("Cut list (cm) / Length;Width;Qty / 200;100;2", ["2 MDF 18 2000x1000"]),
        ("Comp;Larg;Qtd / 200;100;2 / Medidas em cm", ["2 MDF 18 2000x1000"]),
        ("Part;Length;Width;Qty / a;720;560;2 / b;564;300;4 / ;1284;860;6", CARCASS),
        (
            "Length;Width;Qty / 400;300;1 / 400;300;1 / 800;600;2",
            ["1 MDF 18 400x300"] * 2 + ["2 MDF 18 800x600"],
        ),
        ("Teil;Länge;Breite;Stk / a;720;560;2 / Übertrag;;;2 / b;564;300;4 / Gesamtanzahl;;;6", CARCASS),
        ("Length;Width;Qty / 720;560;2 / Edge banding / Length;Width;Qty / 2000;22;3", [SIDE]),
        ("Length;Width;Qty / 720;560;2 / Edge banding / 564;300;4", CARCASS),
        ("Part;Length;Width;Qty / 1. MDF 6 2800x2070 / a;720;560;2", ["2 MDF 6 720x560"]),
        ("Part;Length;Width;Qty / MDF 6;;;2 / a;720;560;2", ["2 MDF 6 720x560"]),
    ],
)
def test_read(text, expected):
    assert parts(text, material="MDF 18") == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Length,Width,Price,Amount / 720,560,20,40", "'Amount' is money"),
        ("Largo;Ancho;Pedido / 720;560;2 / 564;300;4", "no column gives the quantity, but 'Pedido' may"),
        ("Part,Length,Width / Side x2,720,560", "'Part' may"),
        ("Length,Width,Qty per cabinet / 720,560,2", "'Qty per cabinet' looks like the quantity"),
        ("Length,Width,Qty,Z9 / 720,18,2,560", "'Z9' looks like the depth"),
        ("Length,Width,Qty,Sets / 720,560,2,3", "'Qty' and 'Sets'"),
        ("Length,Width,Qty,Decor / 720,560,2,W980 / 720,560,2,H1234", "'Decor' looks like the material"),
        ("Name,Length,Width,Qty / Back MDF 6,720,560,2", "'Name' looks like the material"),
        ("Length,Width,Qty,Type / 720,560,2,Part / 2440,1220,2,Stock", "marks some rows as stock"),
        (
            "Length,Width,Qty,,Length,Width,Qty / 720,560,2,,2440,1220,5",
            "--column '1=length' or --column '5=length'",
        ),
        ("Length,Width,Qty / 34.375,22.5,2", "--unit"),
        ("Length,Width,Qty / 720,560,2 / Extra / Length,Width,Qty / 2600,1300,5", "second table"),
        ("Length;Width;Qty / 720;560;2 / Length;Width;Qty / 2750;1300;5", "second table"),
        ("Comp;Larg;Qtd / 720;560;2 / Chapas / 2440;1220;5 / 1200;800;1", "second table"),
        ("Platten / Länge;Breite;Stk / 2440;1220;5 / 900;400;1 / Teile / 720;560;2", "second table"),
        ("Length,Width,Qty,Type / 720,560,2,Part / 2440,1220,2,Sheet", "marks some rows as stock"),
        ("Length,Width,Qty,Status / 720,560,2,open / 500,300,1,cancelled", "marks some rows as 'cancelled'"),
        ("Teil;Länge;Breite;Stk / Beispiel;600;400;1 / a;720;560;2", "marks some rows as 'Beispiel'"),
        ("Length,Width,Amount (€) / 720,560,24", "is money"),
        ("Length,Width,Amount / 720,560,24.50 / 564,300,20", "is money"),
        ("Comp;Larg;Preço;Valor / 720;560;12;24", "'Valor' is money"),
        ("Length,Width,Each,Amount / 720,560,12,24", "'Each' and 'Amount'"),
        ("Comp;Larg;Qtd;Módulos / 720;560;2;3", "'Qtd' and 'Módulos'"),
        ("Length,Width,Qty,D / 720,560,2,600", "'D' looks like the depth"),
        ("Part;Length;Width;Qty / Back 6mm;720;560;2", "'Part' looks like the thickness"),
        ("Length;Width;Qty;Foo / 200;100;2;cm", "'Foo' looks like the unit"),
        ("Length;Width;Thickness;Qty / 200;100;1,8;2", "--unit"),
        ("Länge;Breite;Stk;Drehsperre / 720;560;2;ja", "'Drehsperre' looks like the grain"),
        ("Length;Width;Qty;Grian / 720;560;2;yes", "'Grian' looks like the grain"),
        ("Length;Width;Qty;Foo / 720;560;2;H / 564;300;4;V", "'Foo' looks like the grain"),
    ],
)
def test_refused(text, words):
    assert words in str(refusal(text, material="MDF 18"))


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ("Length,Width,Qty / 720,560,2 / 0.72,0.56,1", {}, "Width is '0.56'; that is too small"),
        ("Length,Width,Height,Qty / 720,560,300,3", {}, "Height is '300'; of three sizes"),
        ("Qty,Size / 2,720x560 / 2,720", {}, "Size is '720'; write a size like"),
        ("Comprimento;Largura;Qtd;Veio / 720;560;2;L", {}, "Veio is 'L'; write none"),
        ("Length;Width;Qty / 564;300,5;4", {"decimal_mark": "point"}, "Width is '300,5'; the decimal mark"),
        (
            "Length,Width,Qty,Due / 720,560,2,1/25/2027",
            {"date_order": "day-first"},
            "Due is '1/25/2027'; dates",
        ),
        ("Length,Width,Qty,Due / 720,560,2,#N/D", {}, "Due is '#N/D'; that is a spreadsheet's error"),
        ("Material: Zebrano 22 / Length;Width;Qty / 720;560;2", {}, "material is 'Zebrano 22'"),
    ],
)
def test_bad_row(text, options, reason):
    (fault,) = read(text, material="MDF 18", **options).faults
    assert fault.reason.startswith(reason)


def test_a_title_that_speaks_of_grain_is_not_passed_over_in_silence():
    text = "Länge = Maserrichtung / Länge;Breite;Stk / 720;560;2"
    assert "every part may be turned" in read(text, material="MDF 18").notes[-1]


def test_with_no_settings_what_may_be_two_boards_is_never_planned_as_one():
    titled = "Length;Width;Qty / Sapele 18 / 720;560;2 / Week 12 / 564;300;4 / Zebrano 22 / 720;560;2"
    assert [line.material for line in read(titled, any_material=True).lines] == [
        "Sapele 18",
        "Sapele 18",
        "Zebrano 22",
    ]
    decors = "Material;Dekor;Länge;Breite / Span 19;W980;720;560 / Span 19;U708;720;560"
    assert "'Dekor' looks like the material" in str(refusal(decors, any_material=True))
    (fault,) = read("Material;Length;Width / Oak 19;720;560 / ;564;300", any_material=True).faults
    assert fault.reason == "Material is empty; name one here or with --material."


def test_a_stated_notation_is_not_overruled_by_other_rows():
    text = "Length;Width;Qty;Due / 1.500;560;2;03/04/2027 / 564;300.5;4;1/25/2027"
    (line,) = read(text, material="MDF 18", decimal_mark="comma", date_order="day-first").lines
    assert (line.length, line.due.month) == (15_000, 4)


def test_one_cause_is_told_once_and_an_unknown_material_suggests_the_nearest():
    rows = ["MFD 18,720,560,2"] * 30 + ["Oka 19,720,560,2", "MDF 6,a,560,2", "MDF 6,b,560,2"]
    first, second, third = map(str, read(" / ".join(["Material,Length,Width,Qty", *rows])).problems())
    assert "the nearest is MDF 18" in first
    assert "30 rows have this fault: 2, 3, 4," in first
    assert "the nearest is Oak 19" in second
    assert third == "list/32 (row 33): Length is 'a'; a number belongs here. 2 rows have this fault: 33, 34."


def test_an_alias_names_a_material_and_only_one():
    aliased = Settings.from_toml(PLANT + 'aliases = ["Eiche furniert"]')
    assert parts("Material,Length,Width,Qty / eiche  furniert,720,560,2", settings=aliased) == [
        "2 Oak 19 720x560"
    ]
    with pytest.raises(SawplanError, match="'mdf6' would name both MDF 6 and Oak 19"):
        Settings.from_toml(PLANT + 'aliases = ["mdf6"]')


def test_what_was_understood():
    understood = read(
        "Room;Qty;Länge (cm);Breite / Hall;2;72;56 / Hall;4;56,4;30", material="MDF 18"
    ).understood
    assert [(c.number, c.heading, c.field, c.samples) for c in understood.columns][::2] == [
        (1, "Room", "ignore", ("Hall", "Hall")),
        (3, "Länge (cm)", "length", ("72", "56,4")),
    ]
    assert (understood.units, understood.materials) == (("cm",), (MaterialTotal("MDF 18", 18, 2, 6, 1.4832),))


def test_with_any_material_the_file_defines_them():
    text = (
        "Material,Thickness,Length,Width,Qty / Birch,12,720,560,2 / birch 12mm,,720,560,1 / Birch,4,720,560,1"
    )
    totals = read(text, any_material=True).understood.materials
    assert [(t.material, t.thickness, t.parts) for t in totals] == [("Birch 12", 12, 3), ("Birch 4", 4, 1)]


def test_columns_by_number_with_and_without_headings():
    columns = {1: "length", 2: "width", 3: "quantity"}
    for above in ("", "Kitchen / ", "Uno;Dos;Tres / "):
        assert parts(f"{above}720;560;2 / 564;300;4", material="MDF 18", columns=columns) == CARCASS
    assert read("abc,560,2 / 564,300,4", material="MDF 18", columns=columns).faults[0].row == 1
    assert parts("Qty,Name,1,2 / 2,a,720,560", material="MDF 18", columns={"1": "length", "2": "width"}) == [
        SIDE
    ]


def test_a_wrong_option_is_named():
    with pytest.raises(SawplanError, match="unit: Input should be"):
        read("Length,Width / 720,560", unit="yards")


def test_a_long_name_costs_no_row():
    orders = read(f"Name,Length,Width,Qty / {'a' * 300},720,560,2", material="MDF 18")
    assert (len(orders.lines[0].part), orders.notes) == (200, ("Shortened some long names, notes or edges.",))


HEADINGS = [
    "Length",
    "Width",
    "Height",
    "Qty",
    "Size",
    "Thickness",
    "Material",
    "Grain",
    "Order",
    "Edge 1",
    "Z",
    "",
]
CELLS = [
    "",
    "",
    "0",
    "2",
    "18",
    "720",
    "560,5",
    "720x560",
    "MDF",
    "MDF 18",
    "6 mm",
    "Total",
    "Stock",
    "yes",
    "#N/A",
]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(st.sampled_from(HEADINGS), max_size=4),
    st.lists(st.lists(st.sampled_from(CELLS + HEADINGS[:4]), max_size=7), max_size=6),
    st.sampled_from(
        [{}, {"material": "MDF 18"}, {"any_material": True}, {"columns": {1: "length", 2: "width"}}]
    ),
)
def test_any_table_gives_parts_of_known_materials_or_a_reason(headings, rows, options):
    text = "\n".join(";".join(row) for row in [["Length", "Width", *headings], ["720", "560", "2"], *rows])
    try:
        orders = read(text, **options)
    except OrderFileError as error:
        assert str(error).endswith(".")
        return
    assert all(line.length > 0 < line.width and line.quantity > 0 for line in orders.lines)
    assert "any_material" in options or {line.material for line in orders.lines} <= SHOP.materials.keys()
