"""Adding, finding, changing, importing and trying orders over HTTP."""

from datetime import timedelta

import pytest

from sawplan.store.orders import imports
from tests.support.shop import MONDAY, line
from tests.support.workbooks import xlsx

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

HEADER = "order;line;material;length;width;qty;room\n"
SOUND = "F;1;hb-3.2;1200,5;700;40;x\nF;2;HB-3.2;900;500;10;y\n"


def sent(order="A", number="1", **rest):
    part = {"material": "HB-3.2", "length": 1200, "width": 700, "quantity": 3000}
    return {"order": order, "line": number} | part | rest


def names(api, **query):
    return [item["name"] for item in api.ok("GET", "/api/orders", **query)["items"]]


def upload(api, text, **query):
    return api.admin.post("/api/orders/import", content=text.encode(), params={"name": "f.csv"} | query)


def test_the_same_line_again_changes_nothing_and_a_different_one_is_a_conflict(api):
    assert api.ok("POST", "/api/orders", [sent()])["added"] == ["A/1"]
    assert api.ok("POST", "/api/orders", [sent()]) == {"added": [], "unchanged": ["A/1"], "rejected": []}
    assert api.refused("POST", "/api/orders", [sent("B"), sent(quantity=5)])[:2] == (409, "line_differs")
    assert names(api) == ["A/1"]
    assert api.shop.events("line_added") == [("ada", "A/1", None)]


@sqlite_only
def test_every_refusal_has_one_shape_and_names_its_cause(api):
    error = api.admin.post("/api/orders", json=[sent(), sent(quantity=0, colour="red")]).json()["error"]
    assert [fault["where"] for fault in error["faults"]] == ["body[1].quantity", "body[1].colour"]
    as_json = {"Content-Type": "application/json"}
    for answer, status, words in [
        (api.admin.post("/api/orders", content="[{", headers=as_json), 422, "not JSON"),
        (api.admin.post("/api/orders", content="[" * 100_000, headers=as_json), 400, "parsing"),
        (api.admin.post("/api/orders", content=b"[\xff]", headers=as_json), 400, "parsing"),
        (api.admin.post("/api/orders", content='[{"\\ud800": NaN}]', headers=as_json), 422, "body[0]"),
        (api.admin.post("/api/orders", data={"a": "b"}), 422, "Content-Type: application/json"),
        (api.admin.get("/api/line", params={"name": "A\0"}), 422, "U+0000"),
        (api.admin.get("/api/line", params={"name": "A/9"}), 404, "no line 'A/9'"),
        (api.admin.get("/api/orders", params={"cursor": "A/9"}), 422, "not a cursor"),
        (api.admin.get("/api/saws/holzma/plan"), 404, "no plan yet"),
        (api.admin.get("/api/nothing"), 404, "no route"),
        (api.admin.put("/api/orders"), 405, "no route"),
    ]:
        assert answer.json()["error"].keys() == {"code", "message", "faults"}
        assert (answer.status_code, words in answer.json()["error"]["message"]) == (status, True), answer.text


def test_a_name_may_hold_anything(api):
    for order in ("..", "a/b?c=d#e", "100%_\\", "<b>'\"; --", "Pedido ção 木"):
        api.ok("POST", "/api/orders", [sent(order)])
        assert api.ok("POST", "/api/line/hold", name=f"{order}/1")["order"] == order
        assert names(api, q=order) == [f"{order}/1"]
    assert names(api, q="%") == ["100%_\\/1"]


def test_search_filters_and_pages_without_skipping_while_lines_arrive(api):
    soon = MONDAY + timedelta(minutes=1)
    api.shop.order(*(line(f"A/{n}", quantity=5, customer="Móveis Sul" * (n == 9)) for n in range(8, 12)))
    api.shop.wait(seconds=1)
    api.shop.order(line("B/1", material="HB-2.5", due=soon), line("C/1", 9000))
    api.ok("DELETE", "/api/line", name="A/11")

    assert names(api) == ["A/8", "A/9", "A/10", "B/1", "C/1"]
    assert names(api, q="sul a/") == ["A/9"]
    assert names(api, late=True) == names(api, material="hb-2.5") == ["B/1"]
    assert names(api, status=["rejected", "deleted"]) == ["A/11", "C/1"]
    for sort in ("arrival", "due", "newest"):
        whole, paged, query = names(api, sort=sort), [], {}
        while query.get("cursor", "") is not None:
            page = api.ok("GET", "/api/orders", sort=sort, limit=2, **query)
            paged, query = paged + [item["name"] for item in page["items"]], {"cursor": page["next"]}
            if sort == "newest":
                api.ok("POST", "/api/orders", [sent("N", str(len(paged)))])
        assert paged == whole
    assert names(api, sort="due")[0] == "B/1"


def test_a_line_is_changed_held_rushed_and_cancelled(api):
    api.shop.configure('timezone = "America/Sao_Paulo"')
    api.shop.order(line("A/1", 1200.5, quantity=9000))
    assert api.ok("GET", "/api/line", name="A/1")["finish"]
    changed = api.ok("PATCH", "/api/line", {"due": "2027-01-05", "quantity": 8000}, name="A/1")
    assert (changed["due"], changed["quantity"], changed["length"]) == ("2027-01-06T02:59:59Z", 8000, 1200.5)
    assert api.ok("PATCH", "/api/line", {"due": None}, name="A/1")["due"] is None
    assert "quantity is missing" in api.refused("PATCH", "/api/line", {"quantity": None}, name="A/1")[2]

    api.shop.settle()
    api.shop.cut_next()
    assert api.refused("PATCH", "/api/line", {"width": 600}, name="A/1")[1] == "cutting_begun"
    held = api.ok("POST", "/api/line/hold", name="A/1")
    assert (held["status"], held["finish"], api.shop.queue()) == ("held", None, [])
    assert api.ok("POST", "/api/line/resume", name="A/1")["status"] == "open"
    assert api.ok("POST", "/api/line/rush", name="A/1")["priority"] == 10
    assert api.ok("POST", "/api/line/unrush", name="A/1")["priority"] == 1
    cancelled = api.ok("POST", "/api/line/cancel", name="A/1")
    assert cancelled["status"] == "cancelled" and cancelled["cut"] == held["cut"] > 0


def test_an_import_is_all_or_nothing_and_reports_every_bad_row_at_once(api):
    api.ok("POST", "/api/orders", [sent("F", "5")])
    text = HEADER + SOUND + "F;3;HB-3.2;900;500;many;\nF;4;HB-3.2;9000;500;1;\nF;5;HB-3.2;900;500;1;\n"
    error = upload(api, text).json()["error"]
    assert error["code"] == "bad_rows" and "Ignored column: room" in error["message"]
    assert [fault["where"] for fault in error["faults"]] == ["F/3 (row 4)", "F/4 (row 5)", "F/5 (row 6)"]
    for fault, words in zip(error["faults"], ("'many'", "does not fit", "a different line"), strict=True):
        assert words in fault["message"]
    assert names(api) == ["F/5"]

    rehearsed = upload(api, text, partial=True, dry_run=True).json()
    assert names(api) == ["F/5"]
    assert upload(api, text, partial=True).json() == rehearsed | {"dry_run": False}
    assert names(api) == ["F/5", "F/1", "F/2"]

    again = upload(api, HEADER + SOUND).json()
    assert (again["added"], again["unchanged"]) == ([], ["F/1", "F/2"])
    assert len(api.shop.events("line_added")) == 3


@sqlite_only
def test_an_import_takes_the_readers_options(api):
    options = {"material": "HB-3.2", "unit": "cm", "column": "Stück=x=quantity"}
    assert upload(api, "length,width,Stück=x\n120,70,3\n", **options).json()["added"] == ["f/1"]
    assert api.ok("GET", "/api/line", name="f/1")["length"] == 1200
    workbook = xlsx(Parts=[["a", 1200, 700, 3], ["b", 900, 500, 1]], hidden=[2])
    query = {"name": "g.xlsx", "material": "HB-3.2", "sheet": "Parts", "hidden_rows": "skip"}
    query["column"] = ["1=ignore", "2=length", "3=width", "4=quantity"]
    receipt = api.admin.post("/api/orders/import", content=workbook, params=query).json()
    assert (receipt["added"], receipt["understood"]["materials"][0]["parts"]) == (["g/1"], 3)
    assert "HEADING=FIELD" in upload(api, SOUND, column="qty").json()["error"]["message"]
    assert upload(api, "").json()["error"]["message"].startswith("f.csv: ")


@sqlite_only
def test_an_import_that_would_overfill_a_saw_adds_nothing(api, monkeypatch):
    monkeypatch.setattr(imports, "MAX_OPEN_LINES", 2)
    api.ok("POST", "/api/orders", [sent()])
    assert upload(api, HEADER + SOUND, partial=True).json()["error"]["code"] == "too_many_lines"
    assert names(api) == ["A/1"]


def test_a_promise_stores_nothing_and_is_what_the_order_then_gets(api):
    api.shop.order(line("A/1", quantity=20_000))
    tables = ("events", "plans", "order_lines", "lines", "jobs")
    before = [api.shop.erp.value(f"SELECT count(*) FROM {table}") for table in tables]
    trial = [sent("T", length=900, due="2027-01-05")]
    promise = api.ok("POST", "/api/orders/promise", trial)
    assert [api.shop.erp.value(f"SELECT count(*) FROM {table}") for table in tables] == before
    assert promise["on_time"] and not promise["made_late"]

    sheets = api.shop.current().plan.summary.sheets
    api.ok("POST", "/api/orders", trial)
    api.shop.settle()
    assert api.ok("GET", "/api/line", name="T/1")["finish"] == promise["lines"][0]["finish"]
    assert api.shop.current().plan.summary.sheets == sheets + promise["extra_sheets"]
    assert api.refused("POST", "/api/orders/promise", trial)[1] == "line_exists"


@sqlite_only
def test_a_promise_says_what_it_would_make_late_and_what_cannot_be_cut(api):
    api.shop.order(line("A/1", quantity=30_000))
    due = api.shop.current().plan.runs[-1].end + timedelta(minutes=5)
    api.ok("PATCH", "/api/line", {"due": due.isoformat()}, name="A/1")
    api.shop.settle()
    urgent = sent("T", material="hb-2.5", quantity=20_000, priority=10, due="2027-01-04T08:15")
    promise = api.ok("POST", "/api/orders/promise", [urgent, sent("T", "2", length=9000)])
    assert not promise["on_time"]
    assert [(late["line"], late["was_late"]) for late in promise["made_late"]] == [("A/1", False)]
    assert "does not fit" in promise["rejected"][0]["reason"]
