"""`sawplan solve` where boards run out, and with `--alternatives`."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
from typer.testing import CliRunner

from sawplan.planning.alternatives import Goal
from sawplan_daemon.cli import app
from tests.support.paths import BOOKS, SHARED, needs_shared

ORDERS = """order,line,material,length,width,quantity,due
LATER,1,A,2400,2100,100,2027-01-09T06:00:00Z
SOONER,1,A,2400,2100,100,2027-01-05T06:00:00Z
OTHER,1,B,2400,2100,10,2027-01-20T06:00:00Z
"""
PLANT = """
[saws.holzma]
unloading = "automatic"
[materials.A]
thickness = 3.2
boards = [{{ length = 4880, width = 2170, {a} }}]
[materials.B]
thickness = 3.2
boards = [{{ length = 4880, width = 2170 }}]
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(ORDERS)


def solve(book, plant, *options, start="2027-01-04T06:00Z"):
    Path("plant.toml").write_text(plant)
    arguments = ["solve", book, "--config", "plant.toml", "--start", start, "--work-limit", 5, *options]
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def behind(*options, plant=""):
    return solve(BOOKS / "dated-60.csv", plant, "--method", "greedy", *options, start="2027-01-04T12:00Z")


def outside_faults(book, document):
    Path("plan.json").write_text(json.dumps(document))
    command = [sys.executable, SHARED / "check_plan.py", book, "plan.json", "--config", "plant.toml"]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.stdout + done.stderr if done.returncode else ""


@pytest.mark.parametrize("method", ["textbook", "greedy", "best"])
def test_short_lines_and_their_cure_are_named_and_the_cure_works(method):
    result = solve("orders.csv", PLANT.format(a="stock = 60"), "--method", method)

    assert result.exit_code == 1
    assert "LATER/1 is short of 80 parts" in result.stderr
    assert "get 40 more sheets of A 4880 x 2170." in result.stderr
    assert "2 planned, 1 short" in result.stdout
    assert solve("orders.csv", PLANT.format(a="stock = 100"), "--method", method).exit_code == 0


@needs_shared
@pytest.mark.parametrize(("stock", "short"), [(60, {"LATER/1": 80}), (0, {"LATER/1": 100, "SOONER/1": 100})])
def test_a_short_plan_and_its_alternatives_pass_the_outside_checker(stock, short):
    result = solve("orders.csv", PLANT.format(a=f"stock = {stock}"), "--json", "--alternatives")
    document = json.loads(result.stdout)

    assert result.exit_code == 1
    assert outside_faults("orders.csv", document) == ""
    for plan in document["alternatives"].values():
        assert {entry["line"]: entry["missing"] for entry in plan["short"]} == short


def test_a_mix_of_priced_and_unpriced_boards_is_planned_with_a_warning():
    result = solve("orders.csv", PLANT.format(a="cost = 30"))
    assert result.exit_code == 0
    assert "Some boards have a cost, but not B 4880 x 2170" in result.stderr


def test_sizes_in_metres_are_rejected_on_a_saw_that_could_cut_them():
    Path("orders.csv").write_text("length (mm),width (mm),qty\n2.032,1.219,4000\n600,400,1\n")
    options = ["--board", "2800x2070", "--method", "greedy", "--decimal-mark", "point"]
    result = CliRunner().invoke(app, ["solve", "orders.csv", *options])

    assert result.exit_code == 1
    assert "metres" in result.stderr
    assert "1 planned" in result.stdout


@needs_shared
def test_each_alternative_is_sound_at_the_plants_own_prices():
    document = json.loads(behind("--alternatives", "--json", plant="[costs]\nrun = 3").stdout)

    assert tuple(document["alternatives"]) == get_args(Goal)
    assert document["runs"] == document["alternatives"]["balanced"]["runs"]
    for plan in document["alternatives"].values():
        assert outside_faults(BOOKS / "dated-60.csv", plan) == ""


def sheets_in(path):
    rows = csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())
    return sum({row["run"]: int(row["sheets"]) for row in rows}.values())


def test_alternatives_stand_side_by_side_and_each_is_exported():
    table = behind("--alternatives", "--csv", "out/plan.csv").stdout.split("Balanced")[1]
    sheets = next(row for row in table.splitlines() if row.startswith("Sheets")).split()[1:]
    names = ["plan", *(f"plan-{goal}" for goal in get_args(Goal)[1:])]

    assert [sheets_in(f"out/{name}.csv") for name in names] == list(map(int, sheets))

    chosen = json.loads(behind("--choose", "fewest-late", "--csv", "one/plan.csv", "--json").stdout)
    assert chosen["summary"]["sheets"] == sheets_in("one/plan.csv") == int(sheets[2]) != int(sheets[0])
    assert len(list(Path("one").iterdir())) == 1


def test_the_textbook_method_has_no_alternatives():
    result = solve("orders.csv", PLANT.format(a="stock = 60"), "--method", "textbook", "--alternatives")
    assert result.exit_code == 2
    assert "ignores prices" in result.stderr
