"""A rejected line's reason is English in the store and the API, and the reader's language on the board."""

from html import unescape

import pytest

from sawplan.formats import reasons
from tests.support.erp import INSERT
from tests.support.shop import line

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
    given = [reason for (reason,) in shop.erp.run("SELECT reason FROM order_lines WHERE status = 'rejected'")]
    assert len(given) == len(FAULTS) + 1
    assert [left for reason in given for left in reasons.untranslated(reason, "pt-BR")] == []


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_board_translates_and_the_api_does_not(api):
    api.shop.erp.run(INSERT, "A", "1", "<b>", 1200, 700, 10, None)
    api.shop.settle()
    api.admin.headers["Accept-Language"] = "pt-BR"
    english = api.ok("GET", "/api/line", name="A/1")["reason"]
    assert english.startswith("material '<b>' is unknown; the settings have")
    for path in ("/orders", "/line?name=A/1"):
        page = api.admin.get(path).text
        assert "o material '<b>' é desconhecido" in unescape(page)
        assert "'<b>'" not in page
    assert api.ok("POST", "/reasons", [english])[0].startswith("o material '<b>' é desconhecido")
    assert api.client().post("/reasons", json=[english]).status_code == 401
