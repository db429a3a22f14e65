import pytest

from tests.support.cut_lists import CARCASS, parts, read, refusal
from tests.support.workbooks import NOT_AVAILABLE, Formula, ods, xls, xlsx

HEADINGS = ["Material", "Length", "Width", "Qty", "Price"]
SIDE, SHELF = ["MDF 18", 720, 560, 2, 5], ["MDF 18", 564, 300, 4, 5]
each_format = pytest.mark.parametrize("save", [xlsx, ods, xls])


@each_format
def test_a_merged_cell_holds_for_all_of_its_rows(save):
    rows = [HEADINGS, ["Oak 19", 720, 560, 2], ["", 564, 300, ""], ["", 716, 596, 1]]
    found = parts(save(rows, merged=[(1, 2, 0), (1, 2, 3)]), material="MDF 6")
    assert found == ["2 Oak 19 720x560", "2 Oak 19 564x300", "1 MDF 6 716x596"]


@each_format
def test_hidden_rows_need_a_choice(save):
    workbook = save([HEADINGS, SIDE, ["MDF 18", 900, 450, 30], SHELF], hidden=[3])
    error = refusal(workbook)
    assert (error.doubts[0].option, error.understood.hidden_rows) == ("hidden_rows", 1)
    assert parts(workbook, hidden_rows="skip") == CARCASS
    assert [line.name for line in read(workbook, hidden_rows="skip").lines] == ["list/1", "list/3"]
    assert len(parts(workbook, hidden_rows="read")) == 3


@each_format
def test_a_hidden_row_that_is_no_part_needs_none(save):
    assert parts(save([["Week 3"], HEADINGS, SIDE, SHELF, ["Total", "", "", 6]], hidden=[1, 5])) == CARCASS


@each_format
def test_an_error_is_a_bad_row_only_in_a_column_that_is_read(save):
    rows = [HEADINGS, [*SIDE[:4], NOT_AVAILABLE], [NOT_AVAILABLE, *SHELF[1:]], [NOT_AVAILABLE] * 5]
    orders = read(save(rows), material="MDF 6")
    assert [row.number for row in orders.rows] == [2]
    assert {fault.row for fault in orders.faults} == {3, 4}
    assert orders.faults[0].reason.startswith("Material is '#N/A'; that is a spreadsheet's error")


@pytest.mark.parametrize(("save", "stored"), [(xlsx, ""), (xlsx, 0), (ods, "")])
def test_a_formula_with_no_value_is_a_bad_row(save, stored):
    orders = read(save([HEADINGS, SIDE, ["MDF 18", *[Formula("600-36", stored)] * 3]]))
    assert len(orders.lines) == 1
    assert orders.faults[0].reason.startswith("Length is '=600-36'; that formula has no stored value")


def test_a_formula_with_its_value_is_read():
    assert parts(xlsx([HEADINGS, SIDE, ["MDF 18", Formula("600-36", 564), 300, 4]])) == CARCASS


def test_columns_are_numbered_from_a_even_if_it_is_empty():
    workbook = xlsx({2: ["", *SIDE[:4]], 3: ["", *SHELF[:4]]})
    assert parts(workbook, columns={2: "material", 3: "length", 4: "width", 5: "quantity"}) == CARCASS


def test_a_bad_row_names_its_sheet_where_several_are_read():
    sides = [HEADINGS[1:], SIDE[1:]]
    orders = read(xlsx(**{"MDF 18": sides, "Walnut 22": sides}))
    assert str(orders.faults[0]).startswith("list/2 (row 2 of sheet 'Walnut 22'): material is 'Walnut 22'")
    assert orders.understood.sheets_read == ("MDF 18", "Walnut 22")


def test_a_first_sheet_with_all_materials_is_not_added_to_those_for_each():
    assert parts(xlsx(**{"All": [HEADINGS, SIDE, SHELF], "MDF 18": [HEADINGS, SIDE, SHELF]})) == CARCASS


def test_an_unnamed_sheet_of_whole_boards_is_not_the_parts():
    assert parts(xlsx([HEADINGS, ["MDF 18", 2800, 2070, 9]], [HEADINGS, SIDE, SHELF])) == CARCASS


def test_a_sheet_called_stock_is_read_only_when_it_is_chosen():
    workbook = xlsx(Stock=[HEADINGS, SIDE, SHELF])
    assert refusal(workbook).doubts[0].option == "sheet"
    assert parts(workbook, sheet="stock") == CARCASS


@pytest.mark.parametrize("name", ["Boards", "Chapas", "Tableros", "Plattenformate", "Panneaux", "Panels"])
def test_a_sheet_of_boards_and_offcuts_is_not_taken_for_the_parts(name):
    stock = [HEADINGS, ["MDF 18", 2440, 1220, 5], ["MDF 18", 1200, 800, 1]]
    assert parts(xlsx(**{name: stock, "Kitchen": [HEADINGS, SIDE, SHELF]})) == CARCASS


def test_no_sheet_that_is_named_for_a_material_is_passed_over():
    sizes = [["Length", "Width", "Qty"], [720, 560, 2]]
    orders = read(xlsx(**{"Zuschnitt MDF 18": sizes, "Zebrano 22": sizes, "Week 22": sizes}))
    assert [line.material for line in orders.lines] == ["MDF 18"]
    assert [fault.value for fault in orders.faults] == ["Zebrano 22"]
    assert "no headings" in str(refusal(xlsx(**{"MDF 18": sizes, "Oak 19": sizes[1:]})))


@pytest.mark.parametrize("headings", [["Units"], ["Cut length", "Cut width"]])
def test_a_column_of_nothing_but_uncomputed_formulas_is_not_ignored(headings):
    rows = [["Length", "Width", *headings], [724, 562, *[Formula("A2-4")] * len(headings)]]
    orders = read(xlsx(rows), material="MDF 18")
    assert not orders.lines
    assert [fault.column for fault in orders.faults if "formula" in fault.reason] == headings
