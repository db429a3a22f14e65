"""A command and a daemon that are not of the same version."""

import json

import httpx
import pytest
from typer.testing import CliRunner

from sawplan_daemon import http_client
from sawplan_daemon.cli import app
from sawplan_daemon.cli.plant import stock

BOARD = {"material": "HB-3.2", "length": 4880, "width": 2170, "offcut": False}
LEVEL = BOARD | {"on_hand": 40, "released": 0, "planned": 0, "lacking": 0}
UNSHOWN = dict.fromkeys(("cost", "saw", "source", "counted", "counted_at"))


def report(level):
    return {"items": [level], "short": [], "rejected": [], "next": None}


@pytest.fixture
def show_stock(monkeypatch):
    """Runs `sawplan stock` against a daemon that gives this answer."""
    monkeypatch.setenv("SAWPLAN_TOKEN", "secret")

    def run(answer, *options):
        daemon = httpx.MockTransport(lambda _: httpx.Response(200, json=answer))
        monkeypatch.setattr(
            http_client, "connect", lambda url, *_: httpx.Client(base_url=url, transport=daemon)
        )
        return CliRunner().invoke(app, ["stock", *options], catch_exceptions=False)

    return run


@pytest.mark.parametrize("level", [LEVEL, LEVEL | UNSHOWN | {"bay": {"items": 3}}], ids=["older", "newer"])
def test_fields_that_a_command_does_not_show_may_come_and_go(show_stock, level):
    assert "4880 x 2170" in show_stock(report(level)).stdout
    assert show_stock(report(level), "--json").stdout == json.dumps(report(level)) + "\n"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (report(BOARD), "on_hand is missing"),
        (report(LEVEL | UNSHOWN | {"width": None}), "items.0.width"),
        ({"short": [], "rejected": []}, "items: Field required"),
        ([], "/api/stock: Input should be an object"),
    ],
)
def test_an_answer_that_cannot_be_read_is_explained_and_still_given_as_json(show_stock, answer, cause):
    refused = show_stock(answer)
    assert refused.exit_code == 2
    assert cause in refused.stderr and "same version" in refused.stderr
    assert json.loads(show_stock(answer, "--json").stdout) == answer


def test_a_fault_of_the_commands_own_is_not_blamed_on_the_daemon(show_stock, monkeypatch):
    monkeypatch.setattr(stock, "_level_row", lambda level: level.length + "mm")
    with pytest.raises(TypeError):
        show_stock(report(LEVEL | UNSHOWN))
