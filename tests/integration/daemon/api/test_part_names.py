"""A part's name, note and edges, from each way in to each way out."""

import json

from sawplan.store.orders import progress
from sawplan_daemon.loop import stream
from sawplan_daemon.loop.event_loop import Loop
from tests.support.shop import SAW, line

DOOR = {"order": "A", "line": "1", "material": "HB-3.2", "length": 1200, "width": 700, "quantity": 9000}
TEXTS = {"part": "Porta do balcão", "note": "<b>oil</b>", "edge_1": "ABS 2", "edge_4": "PVC"}


def test_a_description_goes_from_http_to_sql_the_stream_and_the_board(api, redis):
    api.ok("POST", "/api/orders", [DOOR | TEXTS])
    api.shop.settle()
    for table in ("order_lines", "line_progress"):
        assert api.shop.erp.run(f"SELECT {', '.join(TEXTS)} FROM {table}") == [tuple(TEXTS.values())]
    Loop(api.shop.database, redis.url, None).turn()
    (_, entry), *_ = redis.client.xrange(stream.key(SAW))
    assert (
        json.loads(entry["body"])["lines"]
        == api.ok("GET", "/api/jobs/1")["lines"]
        == [TEXTS | {"line": "A/1"}]
    )
    for answer in (api.ok("GET", "/api/line", name="A/1"), api.ok("GET", "/api/plans/1")["lines"][0]):
        assert TEXTS.items() <= answer.items()
    for page in ("/plan", "/orders", "/line?name=A/1", "/api/jobs/1/export?format=labels"):
        text = api.admin.get(page).text
        assert TEXTS["part"] in text and TEXTS["note"] not in text, page


def test_a_new_name_recalls_nothing_and_reaches_the_label_of_a_released_job(api):
    api.shop.order(line("A/1", quantity=9000, part="Door", edge_1="ABS"))
    queue = api.shop.queue()
    api.shop.erp.run("UPDATE order_lines SET part = ?, note = ?", "Left\r\ndoor\x07", "x" * 900)
    api.shop.settle()
    assert api.shop.queue() == queue
    changed = api.ok("PATCH", "/api/line", {"edge_1": None, "edge_2": "PVC"}, name="A/1")
    assert [changed[key] for key in ("status", "part", "edge_1", "edge_2")] == [
        "open",
        "Left door",
        "",
        "PVC",
    ]
    assert changed["note"] == "x" * 499 + "\N{HORIZONTAL ELLIPSIS}"
    assert "Left door" in api.admin.get(f"/api/jobs/{queue[0].id}/export?format=labels").text


def test_a_line_sent_again_with_or_without_its_description_is_the_same_line(api):
    api.ok("POST", "/api/orders", [DOOR | {"part": "Door"}])
    for again in (DOOR, DOOR | {"part": "Door", "note": "new"}):
        assert api.ok("POST", "/api/orders", [again])["unchanged"] == ["A/1"]
    assert api.refused("POST", "/api/orders", [DOOR | {"part": "Shelf"}])[1] == "line_differs"


def test_search_finds_descriptions_whatever_the_accents_and_case(shop):
    shop.order(line("SÃO/1", customer="Møbel Weiß"), line("B/1", **TEXTS), line("C/1", part="100%_x"))

    def found(words):
        return [each.name for each in shop.ask(progress.search, progress.LineFilter(words)).items]

    assert found("sao") == found("MOBEL weiss") == found("são/1") == ["SÃO/1"]
    assert found("BALCAO porta") == found("pvc") == found("óil") == ["B/1"]
    assert found("%") == found("_") == ["C/1"]
    shop.erp.run("UPDATE order_lines SET order_no = 'ÉTÉ' WHERE order_no = 'B'")
    shop.take_in()
    assert (found("ete porta"), found("b/1")) == (["ÉTÉ/1"], [])
