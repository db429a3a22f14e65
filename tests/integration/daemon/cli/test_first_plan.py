"""A cut list and no settings."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sawplan_daemon.cli import app
from tests.support.workbooks import xlsx

LIST = [
    ["Name", "Qty", "Length", "Width", "Thickness", "Material"],
    ["Side", 2, 720, 560, 18, "Birch"],
    ["Back", 1, 716, 596, 4, "Birch"],
    ["Old", 9, 900, 450, 18, "Birch"],
]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SAWPLAN_CONFIG", raising=False)
    Path("list.xlsx").write_bytes(xlsx(LIST[:3]))


def sawplan(command):
    return CliRunner().invoke(app, command.split(), catch_exceptions=False)


def test_one_command_says_what_it_understood_and_then_plans():
    result = sawplan("solve list.xlsx --board 2800x2070 --kerf 4 --method greedy")
    understood, plan = result.stdout.split("\n\n", 1)
    assert result.exit_code == 0
    assert "quantity = Qty, length = Length" in understood
    assert "Unit    mm\nParts   Birch 18: 2 parts in 1 line, 0.81 m²\n        Birch 4: 1 part" in understood
    assert "2 planned, 0 late, 0 rejected" in plan


@pytest.mark.parametrize(("kerf", "sheets"), [(4, 1), (4.1, 2)])
def test_the_board_kerf_and_trim_are_those_given(kerf, sheets):
    Path("a.csv").write_text("Length,Width,Qty\n1217.2,1219.2,2\n")
    result = sawplan(f"solve a.csv --board 48x96in --kerf {kerf} --trim 0 --method greedy --json")
    plan = json.loads(result.stdout)
    assert (plan["summary"]["sheets"], plan["runs"][0]["material"]) == (sheets, "Board")


@pytest.mark.parametrize("board", ["2800", "96x48", "2800x2070x18", "axb"])
def test_a_board_that_is_none_is_refused(board):
    result = sawplan(f"solve list.xlsx --board {board}")
    assert (result.exit_code, "like 2800x2070" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("content", "status"),
    [
        ("Length,Width,Qty\n720,560,2", 2),
        ("Length,Width,Qty,Material\n720,560,2,Oak", 1),
        ("Length,Width,Qty,Material\n720,60,2,HB-3.2\n60,50,2,HB-3.2", 1),
    ],
)
def test_a_list_that_does_not_suit_the_mill_is_pointed_to_the_board_option(content, status):
    Path("a.csv").write_text(content)
    result = sawplan("solve a.csv --method greedy")
    assert (result.exit_code, "--board 2800x2070 --kerf 4" in result.stderr) == (status, True)


@pytest.mark.parametrize("command", ["solve", "simulate --start 2027-01-04T06:00Z"])
def test_settings_in_the_folder_are_used_and_options_settle_doubts(command):
    sawplan("init --plant beam-saw")
    Path("a.xlsx").write_bytes(xlsx(Parts=[[72, 56, 2, "MDF 6"], [90, 45, 9, "MDF 6"]], hidden=[2]))
    options = (
        "--column 1=length --column 2=width --column 3=quantity --column 4=ignore --unit cm --sheet Parts"
    )
    start = f"{command} a.xlsx --method greedy --material mdf18 --json {options}"
    assert "--hidden-rows skip" in sawplan(start).stderr
    result = sawplan(f"{start} --hidden-rows skip")
    assert "Using the settings in sawplan.toml" in result.stderr
    assert "MDF 18: 2 parts in 1 line" in result.stderr
    assert result.exit_code == 0
