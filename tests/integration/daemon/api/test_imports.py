"""A file's preview, the choices that are remembered for its headings, and undoing an import."""

import pytest

from sawplan.store.floor import reports
from sawplan.store.orders import editing
from tests.support.cut_lists import PLANT
from tests.support.shop import line
from tests.support.workbooks import xlsx

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

SOUND = "Length,Width,Qty\n" + "".join(f"{1200 + n},700,2000\n" for n in range(6))
STRANGE = "Alfa;Beta;Qty\n72;56;2\n"
ANSWERS = {"column": ["Alfa=length", "Beta=width"], "unit": "cm"}


@pytest.fixture(autouse=True)
def one_material(shop):
    shop.configure('[materials."HB-3.2"]\nthickness = 3.2\nboards = [{ length = 4880, width = 2170 }]')


def send(api, route, content, name="f.csv", **query):
    return api.admin.post(f"/api/orders/{route}", content=content, params={"name": name, **query})


def preview(api, content, **query):
    answer = send(api, "import/preview", content, **query)
    assert answer.is_success, answer.text
    return answer.json()


def imported(api, content, name="f.csv", **query) -> str:
    """The import's own route."""
    answer = send(api, "import", content, name, **query)
    assert answer.is_success, answer.text
    return answer.headers["Location"]


def size(api, name):
    found = api.ok("GET", "/api/line", name=name)
    return found["length"], found["width"]


@sqlite_only
def test_a_preview_asks_until_the_file_is_understood_and_stores_nothing(api):
    seen = preview(api, STRANGE)
    assert [doubt["option"] for doubt in seen["doubts"]] == ["column"]
    assert [(c["heading"], c["samples"]) for c in seen["understood"]["columns"][:1]] == [("Alfa", ["72"])]
    assert [d["option"] for d in preview(api, STRANGE, column=ANSWERS["column"])["doubts"]] == ["unit"]
    seen = preview(api, STRANGE + "72;x;2\n60;x;1\n", **ANSWERS)
    assert (seen["new"], seen["bad"], seen["problems"][0]["rows"]) == (1, 2, [3, 4])
    assert [(one["length"], one["width"]) for one in seen["lines"]] == [(720, 560)]
    assert preview(api, "")["faults"] == ["it is empty."]
    assert api.shop.erp.statuses() == {}


def test_choices_are_remembered_for_the_same_headings_until_they_are_forgotten(api):
    send(api, "import", STRANGE, remember=True, dry_run=True, **ANSWERS)
    imported(api, STRANGE, "a.csv", **ANSWERS)
    assert not preview(api, STRANGE)["recalled"]
    imported(api, STRANGE, "b.csv", remember=True, **ANSWERS)

    receipt = send(api, "import", "QTY,beta,alfa\n1,40,90\n", "c.csv").json()
    assert receipt["notes"] == [
        "Used what is remembered for these headings: Alfa=length, Beta=width, unit=cm."
    ]
    assert size(api, "c/1") == (900, 400)
    imported(api, "Alfa;Beta;Qty\n720;560;2\n", "d.csv", unit="mm", column=["Beta=length", "Alfa=width"])
    assert size(api, "d/1") == (560, 720)
    assert preview(api, "Alfa;Beta;Qty;Gamma\n72;56;2;x\n")["doubts"]
    assert preview(api, STRANGE, recall=False)["doubts"]

    imported(api, SOUND, "e.csv", remember=True, unit="mm")
    assert preview(api, SOUND)["recalled"]
    imported(api, SOUND, "g.csv", remember=True, recall=False)
    assert not preview(api, SOUND)["recalled"]


@sqlite_only
def test_what_headings_cannot_vouch_for_is_offered_in_a_preview_and_never_assumed(api):
    api.shop.configure(PLANT)
    filtered = xlsx([["Length", "Width"], [720, 560], [700, 500]], hidden=[3])
    imported(api, filtered, remember=True, material="Oak 19", hidden_rows="skip")
    choices = preview(api, filtered)["choices"]
    assert (choices["material"], choices["hidden_rows"]) == ("Oak 19", "skip")
    refusal = send(api, "import", filtered, "next.xlsx").json()["error"]["message"]
    assert "--material" in refusal and "--hidden-rows" in refusal

    bare = "720,560,2,MDF 18\n"
    imported(api, bare, "bare.csv", remember=True, column=["1=length", "2=width", "3=quantity", "4=material"])
    assert preview(api, bare, name="next.csv")["new"] == 1
    assert "no headings" in send(api, "import", bare, "next.csv").json()["error"]["message"]


@sqlite_only
def test_a_choice_is_not_carried_to_a_column_that_has_moved_or_a_sheet_that_is_gone(api):
    imported(api, "Size,Size,Qty\n720,560,2\n", remember=True, column=["#1=length", "#2=width"])
    assert preview(api, "Size,Size,Qty\n800,400,2\n")["recalled"]
    assert not preview(api, "Qty,Size,Size\n200,800,400\n")["recalled"]

    finished, raw = [["Length", "Width"], [720, 560]], [["L", "W"], [73, 57]]
    imported(api, xlsx(Finished=finished, Raw=raw), "a.xlsx", remember=True, sheet="Raw", unit="cm")
    imported(api, xlsx(Finished=finished, Raw=raw), "b.xlsx")
    imported(api, xlsx(Finished=finished), "c.xlsx")
    assert [size(api, f"{order}/1") for order in "abc"] == [(730, 570), (730, 570), (720, 560)]


def test_undoing_an_import_deletes_its_own_lines_and_recalls_their_jobs(api):
    shop = api.shop
    shop.do(editing.add, [line("f/1", 1200)], "planner")
    route = imported(api, SOUND)
    shop.erp.run("UPDATE order_lines SET order_no = 'renamed', quantity = 1500 WHERE line_no = '2'")
    shop.do(editing.remove, "f/3", "planner")
    shop.order(line("f/3", 500, 400))
    assert {name for job in shop.queue() for name in job.run.pattern.yields} - {"f/1", "f/3"}

    undone = api.ok("POST", f"{route}/undo")
    assert (undone["file"], undone["lines"], undone["undone_by"]) == ("f.csv", 5, "ada")
    assert shop.erp.statuses() == {"f/1": "open", "f/3": "open"}
    assert {name for job in shop.queue() for name in job.run.pattern.yields} <= {"f/1", "f/3"}

    again = imported(api, SOUND, partial=True)
    assert api.ok("POST", f"{route}/undo") == undone == api.ok("GET", route)
    assert list(shop.erp.statuses().values()) == ["open"] * 6
    listed = api.ok("GET", "/api/orders/imports", limit=1)
    assert listed["items"] == [api.ok("GET", again)]
    assert api.ok("GET", "/api/orders/imports", cursor=listed["next"])["items"] == [undone]
    assert "Location" not in send(api, "import", SOUND, partial=True).headers
    assert api.refused("POST", "/api/orders/imports/99/undo")[0] == 404


def test_an_import_cannot_be_undone_while_any_of_it_is_on_the_saw_or_cut(api):
    shop = api.shop
    route = imported(api, SOUND)
    shop.settle()
    job = shop.start_next()
    assert api.refused("POST", f"{route}/undo")[:2] == (409, "import_begun")
    shop.do(reports.done, job.id, "saw")
    assert api.refused("POST", f"{route}/undo")[:2] == (409, "import_begun")
    assert api.ok("GET", route)["begun"] in job.run.pattern.yields
    assert len(shop.erp.statuses()) == 6

    api.ok("POST", f"/api/jobs/{job.id}/correct", {"sheets": 0})
    api.ok("POST", f"{route}/undo")
    assert shop.erp.statuses() == {}


def test_a_name_that_is_used_again_belongs_to_the_import_that_brought_its_row(api):
    shop, content = api.shop, b"order,line,material,length,width,quantity\nA,1,HB-3.2,1200,700,5\n"
    first = imported(api, content)
    shop.settle()
    shop.cut_all()
    shop.do(editing.remove, "A/1", "planner")
    shop.wait(days=1)
    second = imported(api, content)
    shop.do(editing.renew, "A/1", "planner")
    api.ok("POST", f"{second}/undo")
    assert shop.erp.statuses() == {}

    third = imported(api, content)
    shop.settle()
    shop.cut_all()
    shop.erp.run("UPDATE order_lines SET customer = 'Another', due = '2027-06-01 00:00', status = 'new'")
    shop.take_in()
    assert shop.line("A/1").flag == "name_reused"
    for route in (first, third):
        api.admin.post(f"{route}/undo")
    assert list(shop.erp.statuses()) == ["A/1"]
