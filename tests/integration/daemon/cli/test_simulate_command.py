"""`sawplan simulate`, as a mill would use it."""

import json

import pytest
from typer.testing import CliRunner

from sawplan_daemon.cli import app
from tests.support.paths import ROOT

RUSH = "RUSH,1,HB-3.2,2450,1150,600,2027-01-04T07:40Z,1,none,2027-01-04T06:30Z"
LATER = "SO-2,1,HB-3.2,900,600,2000,,1,none,2027-01-04T08:10Z"


@pytest.fixture
def book(tmp_path):
    heading, *rows = (ROOT / "examples" / "case-study.csv").read_text().splitlines()
    arriving = [f"{row},2027-01-04T06:00Z" for row in rows]
    (tmp_path / "stream.csv").write_text("\n".join([f"{heading},arrives", *arriving, RUSH, LATER]))
    return tmp_path / "stream.csv"


def simulate(*arguments):
    return CliRunner().invoke(app, ["simulate", *map(str, arguments), "--time-limit", "0.1"])


def test_no_line_is_cut_before_its_order_arrives(book):
    replays = json.loads(simulate(book, "--json").stdout)

    assert list(replays) == ["greedy", "best"]
    for replay in replays.values():
        assert (replay["plans"], replay["late_lines"]) == (3, 0)
        assert replay["max_open_stacks"] <= 4
        # The quarter of an hour that was released when it came is frozen.
        assert (
            min(run["start"] for run in replay["cut"]["runs"] if "RUSH/1" in run["stations"])
            >= "2027-01-04T06:45"
        )
        assert replay["recut_percent"] > 0 or replay["moved_minutes"] > 0


def test_the_table_shows_what_the_weighting_is_worth(book):
    result = simulate(book, "--method", "greedy", "--urgency", "0")
    assert "Waste %" in result.stdout
    assert "Late with greedy: RUSH/1" in result.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [([], "has no arrival times"), (["--urgency", "-1"], "urgency"), (["--start", "soon"], "is not a time")],
)
def test_what_cannot_be_simulated_is_explained(options, message):
    result = simulate(ROOT / "examples" / "case-study.csv", *options)
    assert result.exit_code == 2
    assert message in result.stderr
