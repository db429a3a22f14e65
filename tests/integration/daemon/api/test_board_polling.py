"""Open boards share their work, and never each other's secrets."""

import socket
from concurrent.futures import ThreadPoolExecutor, wait
from urllib.parse import urlsplit

import pytest

from sawplan.store.access import tokens
from sawplan.store.orders import editing
from sawplan_daemon.api import server
from sawplan_daemon.board import polling, rendering
from tests.support.shop import line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


class OpenBoard:
    def __init__(self, api, name, role):
        self.client, self.name = api.client(), name
        token = api.shop.do(tokens.create, name, role, None, "test")
        self.csrf = self.client.post("/api/session", json={"token": token}).json()["csrf"]
        self.tag = '"none"'

    def poll(self):
        answer = self.client.get("/orders", headers={"If-None-Match": self.tag})
        self.tag = answer.headers.get("ETag", self.tag)
        return answer


def test_a_page_is_drawn_once_for_each_role_and_is_each_readers_own(api, monkeypatch):
    boards = [OpenBoard(api, f"reader-{n}", role) for n, role in enumerate(["planner", "viewer"] * 3)]
    api.shop.order(line("A/1"))
    drawn, draw = [], rendering.render
    monkeypatch.setattr(rendering, "render", lambda *given, **named: drawn.append(1) or draw(*given, **named))
    pages = [board.poll().text for board in boards]
    assert len(drawn) == 2
    for board, page in zip(boards, pages, strict=True):
        assert [other for other in boards if other.csrf in page or other.name in page] == [board]
        assert page == board.client.get("/orders").text
        assert board.poll().status_code == 304


def test_in_a_crowd_a_board_still_sees_at_once_what_the_api_has_done(api, monkeypatch):
    monkeypatch.setattr(polling, "_CROWD", 0)
    monkeypatch.setattr(polling, "_SHARED_SECONDS", 3600)
    monkeypatch.setattr(polling, "_WAIT_SECONDS", 0)
    leaving, revoked = OpenBoard(api, "bo", "planner"), OpenBoard(api, "cy", "planner")
    cookie = dict(leaving.client.cookies)
    assert [leaving.poll().status_code for _ in range(2)] == [200, 304]
    leaving.client.delete("/api/session", headers={"X-CSRF-Token": leaving.csrf}).raise_for_status()
    leaving.client.cookies.update(cookie)
    assert leaving.poll().status_code == 303

    assert [revoked.poll().status_code for _ in range(2)] == [200, 304]
    api.ok("DELETE", "/api/tokens/cy")
    assert revoked.poll().status_code == 303


def test_in_a_crowd_a_poll_waits_for_news(api, monkeypatch):
    monkeypatch.setattr(polling, "_CROWD", 0)
    monkeypatch.setattr(polling, "_WAIT_SECONDS", 100)
    monkeypatch.setattr(polling, "_PATIENCE_SECONDS", 100)
    board = OpenBoard(api, "bo", "viewer")
    board.poll()
    with ThreadPoolExecutor() as browser:
        waiting = browser.submit(board.poll)
        assert not wait([waiting], timeout=0.5).done
        api.shop.do(editing.add, [line("NEWS/1")], "planner")
        assert "NEWS/1" in waiting.result().text


def test_a_drawn_page_is_given_to_nobody_who_may_not_see_it(api):
    OpenBoard(api, "bo", "viewer").poll()
    callers = {303: api.client("a wrong token"), 403: api.holder("beam", "saw", "holzma")}
    for status, client in (*callers.items(), (303, api.client())):
        assert client.get("/orders", headers={"If-None-Match": '"none"'}).status_code == status


def test_a_connection_that_sends_nothing_is_closed(api, monkeypatch):
    monkeypatch.setattr(server, "SILENT_SECONDS", 0.1)
    with socket.create_connection(("127.0.0.1", urlsplit(api.url).port), timeout=30) as silent:
        assert silent.recv(1) == b""
