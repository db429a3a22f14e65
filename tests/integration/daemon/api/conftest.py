"""The real HTTP server on a thread, in front of a shop whose planner the test runs by hand."""

import json
import ssl

import httpx
import pytest
from typer.testing import CliRunner

from sawplan.store.access import tokens
from sawplan_daemon.cli import app
from tests.support.browsing import signed_in
from tests.support.http import serving

_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Each client would otherwise load every root certificate.


class Api:
    def __init__(self, shop, url: str) -> None:
        self.shop = shop
        self.url = url
        self._clients: list[httpx.Client] = []
        self.token = shop.do(tokens.create, "ada", "admin", None, "test")
        self.admin = self.client(self.token)

    def client(self, token: str | None = None) -> httpx.Client:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        client = httpx.Client(
            base_url=self.url, headers=headers, timeout=120, trust_env=False, verify=_NO_TLS
        )
        self._clients.append(client)
        return client

    def holder(self, name: str, role: str, saw: str | None = None) -> httpx.Client:
        return self.client(self.shop.do(tokens.create, name, role, saw, "test"))

    def ok(self, method: str, path: str, body=None, **query):
        """The admin's call, which must succeed."""
        answer = self.admin.request(method, path, json=body, params=query)
        assert answer.is_success, answer.text
        return answer.json()

    def refused(self, method: str, path: str, body=None, **query) -> tuple[int, str, str]:
        """The status, code and message of the admin's call, which must fail."""
        answer = self.admin.request(method, path, json=body, params=query)
        error = answer.json()["error"]
        return answer.status_code, error["code"], error["message"]

    def close(self) -> None:
        for client in self._clients:
            client.close()


@pytest.fixture
def api(shop, redis):
    with serving(shop.database, redis.client) as url:
        api = Api(shop, url)
        yield api
        api.close()


@pytest.fixture
def sawplan(api, redis, database_url, tmp_path, monkeypatch):
    """Runs a command, requires its exit code, and gives what it printed; with --json, parsed."""
    monkeypatch.chdir(tmp_path)
    places = {"URL": api.url, "TOKEN": api.token, "DATABASE_URL": database_url, "REDIS_URL": redis.url}
    for name, value in places.items():
        monkeypatch.setenv(f"SAWPLAN_{name}", value)

    def run(command: str, *more: str, exits: int = 0):
        result = CliRunner().invoke(app, [*command.split(), *more], catch_exceptions=False)
        assert result.exit_code == exits, result.output
        return json.loads(result.stdout) if "--json" in command else result.output

    return run


@pytest.fixture
def board(browser, api):
    """A browser's page on Now, signed in as an admin. Its test fails on a script error."""
    with signed_in(browser, api.url, api.token) as page:
        yield page
