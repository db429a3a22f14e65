import io
import json
import zipfile
from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan.cutting import Line
from sawplan.formats.orders import MAX_BYTES, OrderFileError, read_orders
from sawplan.settings import Settings
from tests.support.workbooks import ods, xls, xlsx

HEADINGS = ["order", "line", "material", "length", "width", "quantity", "due", "grain", "customer"]
ROWS = [
    ["SO-1", 1, "HB-3.2", 2032, 1219.5, 1500, "2027-01-25", "none", "Móveis São João"],
    ["SO-1", 2, "HB-2.5", 864, 762, 30, "2027-02-03", "length", "Müller"],
]
LINES = (
    Line(
        "SO-1",
        "1",
        "HB-3.2",
        20320,
        12195,
        1500,
        datetime(2027, 1, 25, 23, 59, 59, tzinfo=UTC),
        1,
        "none",
        "Móveis São João",
    ),
    Line(
        "SO-1",
        "2",
        "HB-2.5",
        8640,
        7620,
        30,
        datetime(2027, 2, 3, 23, 59, 59, tzinfo=UTC),
        1,
        "length",
        "Müller",
    ),
)


def text(separator=",", rows=(HEADINGS, *ROWS), end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def read(content, material=None, timezone="UTC", sheet=None, **imports):
    data = content.encode() if isinstance(content, str) else content
    plant = Settings.from_json({"timezone": timezone, "import": imports})
    return read_orders(data, "kitchen.csv", plant, material=material, sheet=sheet)


def cut_list(content, **options):
    orders = read(content, "HB-3.2", **options)
    assert not orders.faults
    return orders.lines


def sizes(content, **options):
    return [(line.length, line.width, line.quantity) for line in cut_list(content, **options)]


OBJECTS = [dict(zip(HEADINGS, row, strict=True)) for row in ROWS]
SAVED = {
    "clean": text(),
    "mark": text().encode("utf-8-sig"),
    "utf-16": text("\t", end="\r\n").encode("utf-16"),
    "utf-16 unmarked": text().encode("utf-16-be"),
    "windows-1252": text(";").encode("cp1252"),
    "stray byte": text().encode().replace("ü".encode(), b"\xfc"),
    "old mac": text(end="\r"),
    "sep line": "sep=;\r\n" + text(";"),
    "titles and totals": f"Orders, week 3\n\n{text()},,,\n\nTotal,,,,,1530\nPrinted by dispatch\n",
    "summed totals": text() + "Total,,,2896,1981.5,1530\n",
    "bare totals": text() + ",,,,,1530\n",
    "repeated header": text(rows=[HEADINGS, ROWS[0], HEADINGS, ROWS[1]]),
    "reordered": text(rows=[row[::-1] for row in (HEADINGS, *ROWS)]),
    "case and spaces": text(" ; ").replace("HB", " hb").replace("length", "LENGTH"),
    "json": json.dumps(OBJECTS),
    "json wrapped": json.dumps({"lines": OBJECTS}),
    "json lines": "\n".join(map(json.dumps, OBJECTS)),
    "xlsx": xlsx(
        [["Cover"]], [["Orders"], [], HEADINGS, *([*r[:6], date.fromisoformat(r[6]), *r[7:]] for r in ROWS)]
    ),
    "ods": ods([HEADINGS, *ROWS]),
    "xls": xls([HEADINGS, *ROWS]),
    "portuguese": "Nº do Pedido;Linha;Material;Comprimento (mm);Largura;Qtd.;Data de entrega;Veio;Cliente\n"
    "SO-1;1;HB-3.2;2.032;1.219,5;1.500;25/01/2027;Não;Móveis São João\n"
    "SO-1;2;HB-2.5;864;762;30;03/02/2027;Sim;Müller\n",
    "american": "OrderNo,Line #,Material,Length,Width,Qty,Due Date,Grain,Customer\n"
    'SO-1,1,HB-3.2,"2,032","1,219.5","1,500",1/25/27,,Móveis São João\n'
    "SO-1,2,HB-2.5,864,762,30 pcs,2/3/27,L,Müller\n",
    "german": "Auftrag;Pos.;Werkstoff;Länge;Breite;Anzahl;Termin;Maserung;Kunde\n" + text(";", ROWS),
    "spanish": "Pedido;Línea;Material;Largo;Ancho;Cantidad;Entrega;Veta;Cliente\n" + text(";", ROWS),
    "french": "Commande;Ligne;Matériau;Longueur;Largeur;Nombre;Échéance;Fil;Client\n" + text(";", ROWS),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_gives_the_lines_of_a_clean_one(way):
    orders = read(SAVED[way])
    assert (orders.lines, orders.faults) == (LINES, ())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Length (cm);Width [cm];Qty\n121,9;50;2", (12190, 5000, 2)),
        ("Length;Width;Qty\n1,2 m;500mm;2", (12000, 5000, 2)),
        ("Length;Width;Qty\n(cm);(cm);\n120;50;2", (12000, 5000, 2)),
        ("Length;Width;Qty;Unit\n120;50;2;cm", (12000, 5000, 2)),
        ("Length (in),Width (in),Qty\n21 1/2,10,2", (5461, 2540, 2)),
        ('Length,Width,Qty\n21½",10-1/2 in,2', (5461, 2667, 2)),
        ("Length,Width,Qty\n21 1/2,10,2", (5461, 2540, 2)),
        ("Length;Width;Qty\n1 219;500;1.500", (12190, 5000, 1500)),
        ("Length;Width;Qty\n1.500;50,5;1", (15000, 505, 1)),
        ("Height,Width,Qty\n100,1400,2", (14000, 1000, 2)),
        ("Length,Width,Height,Qty\n1400,100,3.2,2", (14000, 1000, 2)),
        ("Nombre,Largo,Ancho,Cantidad\n7,600,400,2", (6000, 4000, 2)),
    ],
)
def test_sizes(content, expected):
    assert sizes(content) == [expected]


def test_nombre_is_no_quantity_in_spanish():
    with pytest.raises(OrderFileError, match="no column gives the quantity"):
        read("Nombre,Largo,Ancho\n7,600,400")


def test_a_setting_settles_what_the_file_cannot():
    content = "Length;Width;Qty;Due\n1.500;400;1;03/04/2027"
    with pytest.raises(
        OrderFileError, match=r"row 2: Length is '1.500', which could be 1.5 or 1500.*decimal_mark"
    ):
        cut_list(content)
    with pytest.raises(OrderFileError, match=r"3 April or 4 March.*date_order"):
        cut_list(content, decimal_mark="comma")
    (line,) = cut_list(content, decimal_mark="comma", date_order="month-first", unit="cm")
    assert (line.length, line.due.date()) == (150_000, date(2027, 3, 4))


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("2027-01-25", "2027-01-26 02:59:59"),
        ("2027-01-25 14:00", "2027-01-25 17:00:00"),
        ("2027-01-25T14:00Z", "2027-01-25 14:00:00"),
        ("2027/1/25 14:00:30 +01:00", "2027-01-25 13:00:30"),
        ("25.01.27 14h30", "2027-01-25 17:30:00"),
        ("1/25/2027 2:00 PM", "2027-01-25 17:00:00"),
        ("25 de janeiro de 2027", "2027-01-26 02:59:59"),
        ("Mon, Jan 25th, 2027 12 am", "2027-01-25 03:00:00"),
        ("46412", "2027-01-26 02:59:59"),
        ("46412,5", "2027-01-25 15:00:00"),
    ],
)
def test_due_times_are_the_plants_unless_they_say_otherwise(written, utc):
    (line,) = cut_list(f"length;width;qty;due\n600;400;1;{written}", timezone="America/Sao_Paulo")
    assert f"{line.due:%F %T}" == utc


def test_turning_is_the_opposite_of_grain():
    for heading, yes, no in [("can_rotate", "true", "false"), ("Girar", "Sim", "Não")]:
        lines = cut_list(f"length,width,qty,{heading}\n600,400,1,{yes}\n600,400,1,{no}")
        assert [line.grain for line in lines] == ["none", "length"]


def test_what_is_left_out_is_said_and_the_file_names_the_lines():
    orders = read("Room,Length,Width,Qty,Enabled\nA,600,400,1,false\n\nTotal,600,400,1,true\n", "hb-3.2")
    assert [(row.number, row.line.name) for row in orders.rows] == [(4, "kitchen/2")]
    assert orders.notes == ("Ignored column: Room.", "Left out 1 disabled row.")


def test_the_users_own_headings_and_sheet():
    assert sizes("A,B,N,Length\n600,400,3,9", columns={"a": "length", "N": "quantity"}) == [(6000, 4000, 3)]
    workbook = xlsx([HEADINGS, ROWS[0]], [HEADINGS, ROWS[1]])
    assert "not 'Sheet2'" in read(workbook).notes[0]
    assert read(workbook, sheet="sheet2").lines == LINES[1:]


def test_arrival_times_are_kept():
    (row,) = read("length,width,qty,arrives\n600,400,1,2027-01-04", "HB-3.2").rows
    assert row.arrives == datetime(2027, 1, 4, tzinfo=UTC)


def test_every_bad_cell_is_reported_at_once():
    orders = read(
        "order,line,material,Length,width,Qty,due\n"
        "A,1,HB-3.2,600,400,1\n"
        "A,2,HB-3.2,abc,400,0\n"
        "A,3,oak,600,400,10000001,31/02/2027\n"
        "A,1,HB-3.2,600,400,1\n"
        "A,5,HB-3.2,600,5,400,,1\n"
        "A\0,6,HB-3.2,600,,1\n"
        "A;7;HB-3.2;600;400;1\n"
    )
    assert [line.name for line in orders.lines] == ["A/1"]
    assert str(orders.faults[0]) == "A/2 (row 3): Length is 'abc'; a number belongs here."
    assert [(fault.row, fault.column) for fault in orders.faults][:10] == [
        *[(3, "Length"), (3, "Qty"), (4, "material"), (4, "Qty"), (4, "due")],
        *[(5, "line"), (6, "column 8"), (7, "order"), (7, "width"), (8, "line")],
    ]
    assert len(orders.rejections) == 6


def bomb():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sheet.xml", bytes(201 * 2**20))
    return file.getvalue()


FAR_ROW = (
    '<table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
    "</table:table-row>"
)
REFUSED = {
    "it is empty": lambda: b"",
    "no column gives the length or the width": lambda: "a,b c,qty\n1,2,3",
    "no column gives the material": lambda: "length,width,qty\n1,2,3",
    "could both be the quantity": lambda: "length,width,qty,Anzahl\n1,2,3,4",
    "row 2 opens a quote": lambda: 'length,width,qty,label\n1,2,3,"door\n4,5,6,shelf\n',
    "not valid JSON": lambda: '[{"length": 1,',
    "neither text nor a spreadsheet": lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "it is damaged": lambda: SAVED["xlsx"][:900],
    "larger than 20 MB": lambda: bytes(MAX_BYTES + 1),
    "unpacks to more than 200 MB": bomb,
    "more than 50,000 rows": lambda: "length,width,qty\n" + "1,2,3\n" * 50_001,
    "reaches row 1,048,576": lambda: xlsx({0: HEADINGS, 2**20 - 1: ["x"]}),
    "reaches row 1,000,001": lambda: ods([HEADINGS], FAR_ROW),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused(message):
    with pytest.raises(OrderFileError, match=f"^kitchen.csv: .*{message}"):
        read(REFUSED[message]())


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.text("0123456789.,/-:e+ ½²mhTZ'", max_size=12) | st.text(max_size=8), min_size=9, max_size=9)
)
def test_any_row_is_a_line_a_fault_or_a_note(cells):
    content = json.dumps([OBJECTS[0], dict(zip(HEADINGS, ["SO-2", *cells[1:]], strict=True)), OBJECTS[1]])
    orders = read(content, decimal_mark="point", date_order="day-first")
    assert len(orders.rows) + len(orders.rejections) == 3
