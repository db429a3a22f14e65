import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sawplan import Settings, load_settings
from sawplan.bundled import bundled
from sawplan_daemon.cli import app
from tests.support import ptx_reader
from tests.support.paths import ROOT

CUTLISTS = ROOT.parent / "shared" / "cutlists"
CASE_STUDY = bundled("examples") / "case-study.csv"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sawplan(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def cut(rows, *options, trim=10, board=(2800, 2070)):
    """Solve a cut list on a beam saw with a 3.2 kerf."""
    Path("list.csv").write_text(f"length,width,qty,grain\n{rows}\n")
    Path("shop.toml").write_text(
        f"""
        [saws.beam]
        kerf = 3.2
        length_trims = [{trim}, {trim}]
        width_trims = [{trim}, {trim}]
        strip_width = [20, 3200]
        board_length = [300, 5600]
        board_width = [300, 3200]
        max_head_cuts = 0
        recuts = true
        unloading = "manual"
        [materials.MDF]
        thickness = 18
        boards = [{{ length = {board[0]}, width = {board[1]} }}]
        """
    )
    result = sawplan("solve", "list.csv", "--config", "shop.toml", "--json", *options)
    return result, json.loads(result.stdout)


@pytest.mark.parametrize("method", ["greedy", "best"])
@pytest.mark.parametrize(
    ("rows", "trim", "sheets"),
    [
        pytest.param("692.6,1023.4,8,length", 10, 1, id="an exact fit with a decimal kerf"),
        pytest.param("692.7,1023.4,8,length", 10, 2, id="a tenth too long"),
        pytest.param("2800,2070,3,", 0, 3, id="the whole board"),
        pytest.param("500,2700,1,", 10, 1, id="only when turned"),
        pytest.param("500,2700,1,width", 10, 1, id="turned by its grain"),
        pytest.param("600,400,1,", 10, 1, id="a single part"),
        pytest.param("1300,1000,9,length", 10, 3, id="a last sheet part filled"),
    ],
)
def test_a_cut_list_gets_its_parts_and_no_more(rows, trim, sheets, method):
    result, plan = cut(rows, "--method", method, "--time-limit", 0.2, trim=trim)
    (line,) = plan["lines"]
    assert (result.exit_code, plan["summary"]["sheets"], line["planned"]) == (0, sheets, line["ordered"])


def test_half_millimetres_are_kept():
    _, plan = cut("1200.5,50.5,1,length", "--method", "greedy")
    (part,) = plan["runs"][0]["strips"][0]["parts"]
    assert (part["length"], part["width"]) == (1200.5, 50.5)


def test_rejected_lines_are_explained_and_the_rest_planned():
    result, plan = cut("2800,2070,1,\n500,2700,1,length\nabc,400,1,\n600,400,1,", "--method", "greedy")
    assert result.exit_code == 1
    assert [line["line"] for line in plan["lines"]] == ["list/4"]
    assert {entry["line"] for entry in plan["rejected"]} == {"list/1", "list/2", "list/3"}
    assert re.search(r"list/1 \(row 2\): 2800 x 2070 does not fit MDF.*Only the trims", result.stderr)
    assert re.search(r"list/2 \(row 3\): .*its grain forbids", result.stderr)
    assert "list/3 (row 4): length is 'abc'" in result.stderr


@pytest.mark.skipif(not CUTLISTS.is_dir(), reason="other optimisers' cut lists are not here")
@pytest.mark.parametrize(
    ("name", "material", "planned", "rejected"),
    [
        ("cuttingboard_grain_badrow", "Oak", 7, 1),
        ("flexy_cutlistoptimizer", "Multiplex 18mm", 17, 0),
        ("panelcut_birch", "Betulla 18 mm", 11, 0),
    ],
)
def test_other_optimisers_lists_plan_on_the_plain_beam_saw(name, material, planned, rejected):
    sawplan("init", "--plant", "beam-saw")
    with Path("sawplan.toml").open("a") as file:
        file.write(f'[materials."{material}"]\nthickness = 18\nboards = [{{ length = 2500, width = 1250 }}]')
    options = ["--config", "sawplan.toml", "--material", material, "--time-limit", 0.3, "--ptx", "out.ptx"]
    plan = json.loads(sawplan("solve", CUTLISTS / f"{name}.csv", "--json", *options).stdout)
    assert (len(plan["lines"]), len(plan["rejected"])) == (planned, rejected)
    assert ptx_reader.rebuild(Path("out.ptx").read_bytes()).total() == sum(
        x["ordered"] for x in plan["lines"]
    )


def test_every_export_of_the_mills_book():
    files = [
        "--cut-sheets",
        "out/a.html",
        "--svg",
        "out",
        "--csv",
        "a.csv",
        "--xlsx",
        "a.xlsx",
        "--ptx",
        "a.ptx",
        "--labels",
        "labels.html",
    ]
    plan = json.loads(sawplan("solve", CASE_STUDY, "--method", "greedy", "--json", *files).stdout)
    rebuilt = ptx_reader.rebuild(Path("a.ptx").read_bytes())
    assert {code: count for (code, *_), count in rebuilt.items()} == {
        x["line"]: x["planned"] for x in plan["lines"]
    }
    pages = Path("out/a.html").read_text(encoding="utf-8").count("<section>")
    assert pages == len(list(Path("out").glob("*.svg"))) == len(plan["runs"])
    assert Path("a.csv").stat().st_size and Path("a.xlsx").stat().st_size
    assert Path("labels.html").read_text(encoding="utf-8").count("<article") == len(plan["lines"])


def test_the_table_names_late_lines_and_shows_markup_as_text():
    Path("a.csv").write_text("order,A,width,qty,due\n[red]x[/red],600,400,50,2027-01-03\n")
    options = ["--material", "HB-3.2", "--column", "A=length", "--start", "2027-01-04T06:00Z"]
    result = sawplan("solve", "a.csv", "--method", "greedy", *options)
    assert re.search(r"\[red\]x\[/red\]/1 +2027-01-03 23:59 +2027-01-04 06:0", result.stdout)
    assert "1 planned, 1 late, 0 rejected" in result.stdout


def test_an_escape_sequence_never_reaches_the_terminal():
    Path("a.csv").write_text("length,width,qty,\x1b[2Jnote\n600,400,1,x\n")
    result = sawplan("solve", "a.csv", "--material", "HB-3.2", "--method", "greedy")
    assert r"Ignored column: \x1b[2Jnote" in result.stderr


def test_a_book_for_two_saws_is_planned_one_saw_at_a_time():
    stock = "thickness = 3\nboards = [{ length = 4880, width = 2170 }]"
    Path("two.toml").write_text(
        f"[saws.a]\n[saws.b]\n[materials.A]\nsaw = 'a'\n{stock}\n[materials.B]\nsaw = 'b'\n{stock}"
    )
    Path("a.csv").write_text("material,length,width,qty\nA,600,400,1\nB,600,400,1\n")
    command = ["solve", "a.csv", "--config", "two.toml", "--method", "greedy", "--json"]
    assert "saws a and b" in sawplan(*command).stderr
    result = sawplan(*command, "--saw", "b")
    assert [line["line"] for line in json.loads(result.stdout)["lines"]] == ["a/2"]
    assert "other saws: 1 of 2" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.csv"], "Cannot read nowhere.csv"),
        ([CASE_STUDY, "--config", "nowhere.toml"], "Cannot read the settings file"),
        ([CASE_STUDY, "--method", "textbook"], "unloading"),
        ([CASE_STUDY, "--start", "soon"], "'soon' is not a time"),
        ([CASE_STUDY, "--time-limit", "nan"], "not a number of seconds"),
        ([CASE_STUDY, "--saw", "x"], "There is no saw 'x'"),
        ([CASE_STUDY, "--column", "A=B"], "HEADING=FIELD"),
        ([CASE_STUDY, "--csv", "a", "--ptx", "a"], "already an input or an output"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, message):
    result = sawplan("solve", *arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_init_writes_settings_and_overwrites_nothing():
    assert sawplan("init").exit_code == 0
    assert sawplan("init", "--plant", "beam-saw").exit_code == 2
    assert load_settings("sawplan.toml") == Settings()


def test_help_does_not_load_the_planner():
    check = "import sys, sawplan_daemon.cli; print({'numba', 'sqlalchemy', 'fastapi'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
