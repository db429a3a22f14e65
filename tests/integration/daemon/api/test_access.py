"""Every route against every role, and the life of tokens and sessions."""

import http.client
import json
import re
from contextlib import closing

import pytest
from fastapi.routing import iter_route_contexts

from sawplan_daemon.api import create_app
from tests.support.paths import ROOT
from tests.support.shop import line

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

TWO_SAWS = """
[saws.holzma]
[saws.other]
[materials."HB-3.2"]
thickness = 3.2
saw = "holzma"
boards = [{ length = 4880, width = 2170 }]
"""

ADMINS = {"admin"}
PLANNERS = ADMINS | {"planner"}
OPERATORS = PLANNERS | {"operator"}
PEOPLE = OPERATORS | {"viewer"}
OWN_SAW = {"own saw"}
TOKENS = PEOPLE | OWN_SAW | {"other saw"}
ANYONE = TOKENS | {"nobody", "revoked", "wrong token"}

ALLOWED = {
    "GET /healthz": ANYONE,
    "GET /readyz": ANYONE,
    "POST /api/session": ANYONE,
    "GET /api/session": TOKENS,
    "DELETE /api/session": PEOPLE,
    "GET /metrics": PEOPLE,
    "GET /api/status": PEOPLE,
    "GET /api/recovery": PEOPLE,
    "POST /api/recovery/confirm": PLANNERS,
    "GET /api/orders": PEOPLE,
    "POST /api/orders": PLANNERS,
    "POST /api/orders/import": PLANNERS,
    "POST /api/orders/import/preview": PLANNERS,
    "GET /api/orders/imports": PEOPLE,
    "GET /api/orders/imports/{id}": PEOPLE,
    "POST /api/orders/imports/{id}/undo": PLANNERS,
    "POST /api/orders/promise": PEOPLE,
    "GET /api/orders/summaries": PEOPLE,
    "GET /api/order": PEOPLE,
    "POST /api/orders/changes": PLANNERS,
    "POST /api/orders/changes/{id}/undo": PLANNERS,
    "GET /api/line/why-late": PEOPLE,
    "GET /api/line/rush-preview": PEOPLE,
    "GET /api/line": PEOPLE,
    "GET /api/line/story": PEOPLE,
    "PATCH /api/line": PLANNERS,
    "DELETE /api/line": PLANNERS,
    "POST /api/line/hold": PLANNERS,
    "POST /api/line/resume": PLANNERS,
    "POST /api/line/cancel": PLANNERS,
    "POST /api/line/rush": OPERATORS,
    "POST /api/line/unrush": OPERATORS,
    "POST /api/line/renew": PLANNERS,
    "POST /api/line/clear-flag": PLANNERS,
    "GET /api/stock": PEOPLE,
    "POST /api/stock": OPERATORS,
    "POST /api/stock/add": OPERATORS,
    "POST /api/stock/scrap": OPERATORS,
    "POST /api/stock/forget": PLANNERS,
    "POST /api/stock/import": PLANNERS,
    "GET /api/saws": PEOPLE,
    "GET /api/saws/{saw}": PEOPLE | OWN_SAW,
    "GET /api/saws/{saw}/plan": PEOPLE | OWN_SAW,
    "GET /api/saws/{saw}/plan/export": PEOPLE | OWN_SAW,
    "GET /api/saws/{saw}/fetch-list": PEOPLE | OWN_SAW,
    "GET /api/saws/{saw}/plan-at": PEOPLE,
    "POST /api/saws/{saw}/stop": OPERATORS | OWN_SAW,
    "POST /api/saws/{saw}/resume": OPERATORS | OWN_SAW,
    "PUT /api/saws/{saw}/unloading": OPERATORS,
    "POST /api/saws/{saw}/stations/{station}/free": OPERATORS,
    "GET /api/jobs": PEOPLE | OWN_SAW,
    "GET /api/jobs/{id}": PEOPLE | OWN_SAW,
    "GET /api/jobs/{id}/ptx": PEOPLE | OWN_SAW,
    "GET /api/jobs/{id}/export": PEOPLE | OWN_SAW,
    "POST /api/jobs/{id}/start": OPERATORS | OWN_SAW,
    "POST /api/jobs/{id}/done": OPERATORS | OWN_SAW,
    "POST /api/jobs/{id}/fail": OPERATORS | OWN_SAW,
    "POST /api/jobs/{id}/correct": OPERATORS | OWN_SAW,
    "POST /api/jobs/{id}/put-back": OPERATORS | OWN_SAW,
    "GET /api/plans": PEOPLE,
    "GET /api/plans/{id}": PEOPLE,
    "GET /api/plans/{id}/export": PEOPLE,
    "GET /api/plans/{id}/difference": PEOPLE,
    "GET /api/plans/{id}/verify": PEOPLE,
    "GET /api/plans/{id}/replay": PEOPLE,
    "GET /api/events": PEOPLE,
    "GET /api/days": PEOPLE,
    "GET /api/saws/{saw}/activity": PEOPLE,
    "GET /api/saws/{saw}/shift-report": PEOPLE,
    "GET /api/saws/{saw}/shift-report/export": PEOPLE,
    "GET /api/saws/{saw}/calibration": PEOPLE,
    "GET /api/settings": PEOPLE,
    "GET /api/settings/versions": PEOPLE,
    "PUT /api/settings": ADMINS,
    "PATCH /api/settings": ADMINS,
    "GET /api/tokens": ADMINS,
    "POST /api/tokens": ADMINS,
    "DELETE /api/tokens/{name}": ADMINS,
}


@sqlite_only
def test_no_route_is_left_out_of_the_table(shop, redis):
    routes = iter_route_contexts(create_app(shop.database, redis.client).routes)
    served = {
        f"{method} {route.path}"
        for route in routes
        if getattr(route, "include_in_schema", False) or route.path.startswith("/api")
        for method in route.methods
    }
    assert served == ALLOWED.keys()


def test_the_manual_gives_each_route_with_its_role():
    manual = (ROOT / "docs" / "api.md").read_text()
    least = {"none": ANYONE, "viewer": PEOPLE, "operator": OPERATORS, "planner": PLANNERS, "admin": ADMINS}
    rows = re.findall(r"^\| `([A-Z]+ /\S+)` \| (\w+)(, saw)? \|", manual, re.MULTILINE)
    documented = {route: least[role] | (OWN_SAW if saw else set()) for route, role, saw in rows}
    assert documented == ALLOWED | {"GET /api/session": PEOPLE | OWN_SAW}  # It is about no saw.


@sqlite_only
def test_every_route_against_every_role(api):
    api.shop.configure(TWO_SAWS)
    api.shop.order(line("A/1"))
    callers = {role: api.holder(role, role) for role in PEOPLE} | {
        "own saw": api.holder("own", "saw", "holzma"),
        "other saw": api.holder("other", "saw", "other"),
        "revoked": api.holder("gone", "admin"),
        "wrong token": api.client("not-a-token"),
        "nobody": api.client(),
    }
    api.ok("DELETE", "/api/tokens/gone")
    found = {}
    for route in ALLOWED:
        method, template = route.split()
        path = template.format(saw="holzma", id=1, station=1, name="absent")
        query = {"saw": "holzma"} if template == "/api/jobs" else {}
        answers = {who: client.request(method, path, params=query) for who, client in callers.items()}
        found[route] = {who for who, answer in answers.items() if answer.status_code not in (401, 403)}
        for who in callers.keys() - found[route]:
            assert answers[who].json()["error"]["code"] == ("forbidden" if who in TOKENS else "unauthorized")
        assert all(answer.status_code != 500 for answer in answers.values()), route
    assert found == ALLOWED
    assert callers["other saw"].get("/api/jobs").json()["items"] == []


def test_a_token_works_until_it_is_revoked_and_only_its_hash_is_stored(api):
    secret = api.ok("POST", "/api/tokens", {"name": "expedição", "role": "planner"})["token"]
    holder = api.client(secret)
    assert holder.get("/api/session").json()["name"] == "expedição"
    stored = api.shop.erp.run("SELECT * FROM tokens") + api.shop.erp.run("SELECT * FROM events")
    assert secret not in str(stored) + str(api.ok("GET", "/api/tokens"))

    assert api.refused("POST", "/api/tokens", {"name": "expedição", "role": "viewer"})[1] == "name_taken"
    assert api.ok("DELETE", "/api/tokens/expedição")["revoked_at"]
    assert holder.get("/api/session").status_code == 401
    assert api.ok("POST", "/api/tokens", {"name": "expedição", "role": "viewer"})["token"] != secret
    assert api.shop.events("token_revoked") == [("ada", None, None)]


@sqlite_only
def test_tokens_that_would_mislead_or_lock_everyone_out_are_refused(api):
    for wanted, status in [
        ({"name": "sawplan", "role": "admin"}, 422),
        ({"name": "a/b", "role": "viewer"}, 422),
        ({"name": "s", "role": "saw"}, 422),
        ({"name": "s", "role": "viewer", "saw": "holzma"}, 422),
        ({"name": "s", "role": "saw", "saw": "absent"}, 404),
    ]:
        assert api.refused("POST", "/api/tokens", wanted)[0] == status
    assert api.refused("DELETE", "/api/tokens/ada")[1] == "last_admin"


def test_a_browser_signs_in_with_a_cookie_and_writes_only_with_its_csrf_token(api):
    browser = api.client()
    assert browser.post("/api/session", json={"token": "wrong"}).status_code == 401
    signed_in = browser.post("/api/session", json={"token": api.token})
    cookie, csrf = signed_in.headers["set-cookie"], signed_in.json()["csrf"]
    assert re.search("HttpOnly.*SameSite=lax", cookie) and api.token not in cookie
    assert browser.get("/api/session").json()["csrf"] == csrf

    for headers in ({}, {"X-CSRF-Token": "0" * 64}):
        assert browser.post("/api/saws/holzma/stop", headers=headers).json()["error"]["code"] == "csrf"
    assert api.shop.events("saw_stopped") == []
    assert browser.post("/api/saws/holzma/stop", headers={"X-CSRF-Token": csrf}).json()["down"]

    copied = {"Cookie": cookie.partition(";")[0]}
    assert browser.delete("/api/session", headers={"X-CSRF-Token": csrf}).status_code == 204
    assert api.client().get("/api/session", headers=copied).status_code == 401


def test_a_session_ends_with_its_token_or_with_age(api):
    secret = api.ok("POST", "/api/tokens", {"name": "bo", "role": "viewer"})["token"]
    revoked, aged = api.client(), api.client()
    revoked.post("/api/session", json={"token": secret}).raise_for_status()
    aged.post("/api/session", json={"token": api.token}).raise_for_status()
    api.ok("DELETE", "/api/tokens/bo")
    api.shop.wait(days=29)
    assert [client.get("/api/orders").status_code for client in (revoked, aged)] == [401, 200]
    api.shop.wait(days=1)
    assert aged.get("/api/orders").status_code == 401


@sqlite_only
def test_a_form_on_another_site_cannot_sign_a_browser_in(api):
    body, as_a_form = json.dumps({"token": api.token}), {"Content-Type": "text/plain"}
    for headers in (as_a_form, {}):
        answer = api.client().post("/api/session", content=body, headers=headers)
        assert answer.status_code == 422 and "set-cookie" not in answer.headers
        assert api.token not in answer.text


@sqlite_only
def test_a_body_is_not_waited_for_from_a_stranger_or_past_the_limit(api):
    def status(size: int, **headers: str) -> int:
        connection = http.client.HTTPConnection(api.url.removeprefix("http://"), timeout=30)
        connection.request("POST", "/api/orders", headers={"Content-Length": str(size), **headers})
        with closing(connection):
            return connection.getresponse().status

    assert status(1000) == 401
    assert status(21 << 20, Authorization=f"Bearer {api.token}") == 413
    of_unstated_length = iter([b" " * (1 << 20), b" "])
    assert api.admin.put("/api/settings", content=of_unstated_length).json()["error"]["code"] == "too_large"
