"""`sawplan simulate`, as a mill would use it."""

import json

import pytest
from typer.testing import CliRunner

from sawplan_daemon.cli import app
from tests.support.paths import BOOKS, ROOT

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
        jobs = replay["cut"]["runs"]
        for line, arrives in ("RUSH/1", "2027-01-04T06:30:00+00:00"), ("SO-2/1", "2027-01-04T08:10:00+00:00"):
            # The job that had begun when it came, and the next, are never replaced.
            next_start = min(job["start"] for job in jobs if job["start"] > arrives)
            assert min(job["start"] for job in jobs if line in job["stations"]) > next_start
        assert replay["recut_percent"] > 0 or replay["moved_minutes"] > 0


def test_the_table_shows_what_the_weighting_is_worth():
    dated = BOOKS / "dated-60.csv", "--start", "2027-01-04T06:00Z", "--method", "greedy"
    weighted, unweighted = simulate(*dated).stdout, simulate(*dated, "--urgency", "0").stdout
    assert "Waste %" in weighted and "Late with" not in weighted
    assert "Late with greedy: SO-" in unweighted


def with_stock(book, stock):
    board = f"{{ length = 4880, width = 2170, stock = {stock} }}"
    (config := book.with_name("plant.toml")).write_text(
        f'materials."HB-3.2" = {{ thickness = 3.2, boards = [{board}] }}'
    )
    return config


@pytest.mark.parametrize("stock", [0, 700, 3000])
def test_no_more_sheets_are_cut_than_are_in_stock(book, stock):
    result = simulate(book, "--json", "--config", with_stock(book, stock))
    assert result.exit_code == 1
    assert "run out" in result.stderr
    for replay in json.loads(result.stdout).values():
        assert 0.95 * stock <= replay["sheets"] <= stock
        assert replay["cut"]["short"]


@pytest.mark.parametrize(
    ("options", "message"),
    [([], "has no arrival times"), (["--urgency", "-1"], "urgency"), (["--start", "soon"], "is not a time")],
)
def test_what_cannot_be_simulated_is_explained(options, message):
    result = simulate(ROOT / "examples" / "case-study.csv", *options)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_short_lines_pallet_may_be_taken_off_and_come_back(book):
    options = "--json", "--config", with_stock(book, 3000), "--method", "best", "--work-limit", 8
    for seed in range(60):
        result = simulate(book, *options, "--seed", seed)
        assert result.exit_code == 1, result.stderr
        replay = json.loads(result.stdout)["best"]
        assert replay["max_open_stacks"] <= 4
        if replay["cut"]["summary"]["max_open_stacks"] > 4:  # Counted from a line's first job to its last.
            return
    pytest.fail("No seed brought a pallet back.")
