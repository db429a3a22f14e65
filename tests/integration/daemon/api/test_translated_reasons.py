"""A reason is English in the store and the API, and the reader's language on the board."""

import json
from datetime import timedelta
from html import unescape

import pytest
from playwright.sync_api import expect

from sawplan.store.orders import editing, lines
from sawplan_daemon.saw.folder import FOLDER_FAILED
from tests.support import stock
from tests.support.browsing import press
from tests.support.erp import INSERT
from tests.support.phrases import untranslated
from tests.support.shop import MONDAY, SAW, line

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

PORTUGUESE = {"Accept-Language": "pt-BR"}
TOO_LONG = {"order": "B", "line": "1", "material": "HB-3.2", "length": 9000.5, "width": 700, "quantity": 1}
SOUND = {"material": "HB-3.2", "length": 1200, "width": 700, "quantity": 10}
FAULTS = [
    {"material": "Oak"},
    {"material": None, "length": None},
    {"material": " ", "customer": "x" * 300},
    {"length": 9000.5},
    {"length": 700, "width": 3000, "grain": "length"},
    {"length": 2.032, "width": 1.219},
    {"length": 20, "width": 20},
    {"length": 0, "width": 1e6, "priority": 11},
    {"quantity": 1.5, "grain": "diagonal"},
    {"quantity": 0, "due": "soon"},
    {"due": "1900-01-01", "customer": "a\x07b"},
]


def test_every_reason_that_the_store_gives_has_a_translation(shop):
    shop.order(line("CUT/1"))
    shop.cut_next()
    shop.erp.run("UPDATE order_lines SET width = 650")
    for number, fault in enumerate(FAULTS):
        row = SOUND | fault | {"order_no": "BAD", "line_no": str(number)}
        marks = ", ".join("?" * len(row))
        shop.erp.run(f"INSERT INTO order_lines ({', '.join(row)}) VALUES ({marks})", *row.values())
    shop.take_in()
    given = {rejection.line: rejection.reason for rejection in shop.ask(lines.rejections, SAW)}
    assert given == dict(shop.erp.run("SELECT name, reason FROM order_lines WHERE status = 'rejected'"))
    assert len(given) == len(FAULTS) + 1
    assert [left for reason in given.values() for left in untranslated(reason)] == []


def page(api, path):
    answer = api.admin.get(path, headers=PORTUGUESE)
    assert "<b>'" not in answer.text and "<i>" not in answer.text
    return unescape(answer.text)


@pytest.mark.parametrize("typed", ["<b>", "20,000.5", "it was cancelled", "%(codes)s"])
def test_the_board_translates_around_what_was_typed_and_the_api_does_not_translate(api, typed):
    api.shop.erp.run(INSERT, "A", "1", typed, 1200, 700, 10, None)
    api.shop.settle()
    api.admin.headers.update(PORTUGUESE)
    english = api.ok("GET", "/api/line", name="A/1")["reason"]
    assert english.startswith(f"material '{typed}' is unknown; the settings have")
    assert api.ok("GET", "/api/events", kind="line_rejected")["items"][0]["detail"] == {"reason": english}
    assert f"o material '{typed}' é desconhecido" in page(api, "/orders")
    # In the notice, and in the line's story.
    assert page(api, "/line?name=A/1").count(f"o material '{typed}' é desconhecido") == 2


def test_a_reason_follows_its_line_through_changes(api):
    api.shop.erp.run(INSERT, "A", "1", "Oak", 1200, 700, 10, None)
    api.shop.settle()
    api.shop.erp.run("UPDATE order_lines SET material = 'HB-3.2', length = 9000.5")
    api.shop.settle()
    api.shop.erp.run("UPDATE order_lines SET customer = 'Ana'")
    api.shop.settle()
    assert "9000,5 x 700 não cabe em HB-3.2" in page(api, "/orders")


def test_a_recall_is_translated_on_each_page_that_tells_of_it(api):
    api.shop.order(line("2.5/1,000"))
    api.shop.do(editing.change, "2.5/1,000", {"quantity": 1500}, "ada")
    for path in ("/", "/jobs", "/line?name=2.5/1,000"):
        assert "a linha 2.5/1,000 mudou: a quantidade agora é 1.500" in page(api, path)
    assert set(api.shop.erp.run("SELECT note FROM jobs")) == {
        ("line 2.5/1,000 changed: its quantity is now 1,500",)
    }


def test_a_shortage_and_a_rejected_count_are_translated(api):
    api.shop.configure(stock.settings())
    api.shop.erp.run(stock.INSERT, "HB", 4880, 2170, 150)
    api.shop.erp.run(stock.INSERT, "HB", 9000.5, 2170, 1)
    api.shop.erp.run(stock.INSERT, "HB", 0, 2170, 2.5)
    api.shop.order(stock.sheets_of("A/1", 200))
    assert "maior ou igual a 0,1. quantidade é '2.5'; deve ser um número inteiro." in page(api, "/stock")
    assert "HB não tem a chapa 9000,5 x 2170" in page(api, "/stock")
    assert "mais 50 de 4880 x 2170" in page(api, "/orders")
    why = api.admin.get("/api/line/why-late?name=A/1", headers={"X-Board-Language": "pt-BR"}).json()
    assert "mais 50 de 4880 x 2170" in why["sentence"]


@on_sqlite
@pytest.mark.parametrize(
    ("role", "typed", "shown"),
    [
        ("saw", FOLDER_FAILED, "não foi possível gravar na pasta da serra"),
        ("operator", FOLDER_FAILED, FOLDER_FAILED),
        ("saw", "<i>the saw went down", "<i>the saw went down"),
    ],
)
def test_of_the_reasons_for_a_failure_only_the_folder_bridge_s_is_translated(api, role, typed, shown):
    api.shop.order(line("A/1"))
    job = api.shop.start_next()
    reporter = api.holder("reporter", role, SAW if role == "saw" else None)
    assert reporter.post(f"/api/jobs/{job.id}/fail", json={"reason": typed}).is_success
    assert shown in page(api, "/jobs") and shown in page(api, "/line?name=A/1")


@on_sqlite
def test_a_page_that_is_refused_says_why(api):
    assert "Não existe a linha 'X/1'." in page(api, "/line?name=X/1")
    assert "Não existe a serra 'row 2'" in page(api, "/?saw=row 2")


@on_sqlite
def test_an_upload_s_headings_and_cells_stay_as_typed(api):
    rows = b"Material,length,width,Qty\nHB-3.2,<i>,400,1\nHB-3.2,800,400,2.5\n"
    preview = api.admin.post("/upload/preview", content=rows, headers=PORTUGUESE).text
    assert "<i>" not in preview
    assert "length é '<i>'; aqui deve haver um número." in unescape(preview)
    assert "Qty é '2.5'; deve ser um número inteiro de 1 a 10.000.000." in unescape(preview)


COUNTS = b"Material,Length,Width,Quantity\nHB-3.2,4880,2170,x\n"
PARTS = b"Material,Length,Width,Qty,Due\nHB-3.2,800,400,%s,%s\n"
SMALL_BOARD = {"materials": {"HB-3.2": {"boards": [{"length": 4880, "width": 2130}]}}}


@on_sqlite
@pytest.mark.parametrize(
    ("route", "body", "english", "portuguese"),
    [
        ("POST /api/orders", [TOO_LONG], "9000.5 x 700 does not fit", "9000,5 x 700 não cabe"),
        ("POST /api/orders/promise", [TOO_LONG], "9000.5 x 700 does not fit", "9000,5 x 700 não cabe"),
        ("GET /api/line/why-late?name=A/1", None, "was ordered with less time", "foi pedida com menos tempo"),
        ("PATCH /api/line?name=A/1", {"width": 650}, "A/1: cutting has begun", "A/1: o corte"),
        (
            "PATCH /api/line?name=A/1",
            {"width": None},
            "A/1: width is missing.",
            "A/1: falta o campo largura.",
        ),
        ("POST /api/jobs/99999/start", None, "There is no job 99999.", "Não existe a tarefa 99999."),
        ("PATCH /api/settings?dry_run=true", SMALL_BOARD, "4500 x 2120 does not fit", "4500 x 2120 não cabe"),
        (
            "PATCH /api/settings",
            {"saws": {SAW: {"kerf": -1.5}}},
            "kerf is -1.5; it should be greater than or equal to 0.",
            "kerf é -1.5; deve ser maior ou igual a 0.",
        ),
        (
            "POST /api/stock",
            [{"material": "Oak", "length": 1, "width": 1, "quantity": 1}],
            "is unknown",
            "desconhecido",
        ),
        ("POST /api/stock/import", COUNTS, "quantity is 'x'; a number", "quantidade é 'x'; aqui deve"),
        ("POST /api/stock/import?partial=true", COUNTS, '"row 2"', '"linha 2"'),
        ("POST /api/stock/import?name=a.csv", b"a,b\n", "a.csv: no stock list", "a.csv: nenhuma lista"),
        ("POST /api/orders/import", PARTS % (b"x", b""), "Qty is 'x'; a number", "Qty é 'x'; aqui deve"),
        ("POST /api/orders/import", PARTS % (b"1", b"03/04/2027"), "3 April or", "3 de abril ou"),
    ],
)
def test_only_the_board_s_own_calls_are_answered_in_its_language(api, route, body, english, portuguese):
    api.shop.order(line("A/1", due=MONDAY + timedelta(minutes=1)), line("A/2", 4500, 2120, 1))
    api.shop.start_next()
    sent = {"content" if isinstance(body, bytes) else "json": body}
    plain = api.admin.request(*route.split(), headers=PORTUGUESE, **sent)
    own = api.admin.request(*route.split(), headers={"X-Board-Language": "pt-BR"}, **sent)
    assert english in plain.text
    assert portuguese in json.dumps(own.json(), ensure_ascii=False)
    assert (own.status_code, own.json().keys()) == (plain.status_code, plain.json().keys())


@on_sqlite
def test_the_script_shows_answers_in_portuguese_and_marks_what_is_only_in_english(board):
    board.goto("/orders?lang=pt-BR")
    press(board, "Podemos prometer?")
    dialog = board.get_by_role("dialog")
    for name, value in (("length", "9000.5"), ("width", "700"), ("quantity", "1")):
        dialog.locator(f"[name={name}]").fill(value)
    board.keyboard.press("Enter")
    expect(dialog).to_contain_text("9000,5 x 700 não cabe em HB-2.5")
    dialog.locator("[name=line]").fill("1/2")
    board.keyboard.press("Enter")
    expect(dialog.locator("[lang=en]")).to_contain_text("a line may not hold '/'")
