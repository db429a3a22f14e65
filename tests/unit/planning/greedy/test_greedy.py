"""The two one-pass methods."""

from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.cutting import Board, Costs, Material, Score
from sawplan.planning import PlanningError, Weighting, solve
from sawplan.planning.greedy.due_date import Greedy, greedy
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.greedy.urgency import Urgency
from sawplan.planning.model.backlog import Backlog
from tests.support.books import START, case_study, from_file, line, mill, outside_check
from tests.support.paths import BOOKS, SHARED, needs_shared


@pytest.mark.parametrize(
    ("saw", "sheets"),
    [
        ({}, [205, 250, 90, 660, 550, 100, 215, 575, 397, 2289, 87]),
        ({"stations": 5}, [334, 53, 328, 100, 422, 383, 100, 346, 316, 309, 2683, 65]),
        ({"max_head_cuts": 0}, [250, 250, 50, 125, 75, 209, 450, 125, 867, 759, 2828]),
    ],
    ids=["5418", "5439", "5988"],
)
def test_textbook_gives_the_published_plans_run_for_run(saw, sheets):
    plan = solve(case_study(unloading="automatic", **saw), "textbook")
    assert [run.sheets for run in plan.runs] == sheets


def test_textbook_is_refused_on_pallets_with_the_way_out():
    with pytest.raises(PlanningError, match=r'Set unloading = "automatic" under \[saws.holzma\]'):
        solve(case_study(), "textbook")


@needs_shared
@pytest.mark.parametrize(
    "book", ["case-study", "plant-24", "plant-60", "dated-60", "dated-200", "dated-2000"]
)
def test_greedy_passes_the_outside_checker_on_time(book, tmp_path):
    path = SHARED / "books" / f"{book}.csv"
    figures = outside_check(solve(from_file(path), "greedy"), path, tmp_path)
    assert figures["late_lines"] == 0
    assert figures["max_open_stacks"] <= 4


def with_rush(**changes):
    older = case_study()
    lines = (
        *(replace(ln, due=line("_", hours=48).due) for ln in older.lines),
        line("RUSH", 1130, 830, 2000, 1),
    )
    return replace(older, lines=lines, **changes)


def test_a_rush_order_overtakes_older_ones_because_of_its_due_time():
    plan = solve(with_rush(), "greedy")

    *older, rush = plan.outcomes
    assert plan.summary.late_lines == 0
    assert sum(outcome.finish > rush.finish for outcome in older) >= 10


def test_the_same_order_is_late_with_the_weighting_off():
    plan = solve(with_rush(weighting=Weighting(urgency=0)), "greedy")
    assert [outcome.line for outcome in plan.outcomes if outcome.late_hours] == ["RUSH/1"]


def test_a_rush_order_gets_a_station_when_all_are_taken():
    plan = solve(with_rush(stacks={"CASE/3": 1, "CASE/4": 2, "CASE/6": 3, "CASE/12": 4}), "greedy")
    assert plan.summary.late_lines == 0


@pytest.mark.parametrize("favoured", ["A", "B"])
def test_where_only_one_line_can_be_on_time_priority_decides(favoured):
    lines = [line(name, 2300, 1500, 2000, 0.9, priority=10 if name == favoured else 1) for name in "AB"]
    plan = solve(mill(*lines), "greedy")
    assert [outcome.line for outcome in plan.outcomes if not outcome.late_hours] == [f"{favoured}/1"]


def test_materials_are_interleaved_by_due_time():
    lines = [line(f"L{n}", 2000, 1000, 4000, 1.2 * (n + 1), material="AB"[n % 2]) for n in range(4)]
    materials = {code: Material(code, 32, (Board(48_800, 21_700),)) for code in "AB"}
    plan = solve(replace(mill(*lines), materials=materials), "greedy")
    assert [run.pattern.material for run in plan.runs] == ["A", "B", "A", "B"]


def test_three_parts_share_a_sheet_with_other_lines_and_no_more_are_made():
    plan = solve(mill(line("A", 1200, 700, 3), line("B", 900, 700, 2), line("C", 2000, 600, 1)), "greedy")
    assert plan.summary.sheets == 1
    assert [outcome.planned for outcome in plan.outcomes] == [3, 2, 1]


def test_each_part_comes_from_the_board_that_suits_it():
    short, long = Board(48_800, 21_300), Board(55_000, 21_300)
    snapshot = mill(line("A", 2400, 2090, 200), line("B", 2720, 2090, 200))
    plan = solve(replace(snapshot, materials={"HB-3.2": Material("HB-3.2", 32, (short, long))}), "greedy")
    assert {next(iter(run.pattern.yields)): run.pattern.board for run in plan.runs} == {
        "A/1": short,
        "B/1": long,
    }


def test_one_bad_line_stops_nothing():
    plan = solve(mill(line("A"), line("BIG", 2300, 2250), line("ODD", material="MDF")), "greedy")

    assert [outcome.line for outcome in plan.outcomes] == ["A/1"]
    assert [rejection.reason for rejection in plan.rejected] == [
        "2300 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 after trims.",
        "material 'MDF' is unknown; the settings have HB-3.2.",
    ]


def scored(cost, late_hours=0):
    return Score(total_cost=cost + late_hours, runs=1, cost=cost, late_hours=late_hours)


@pytest.mark.parametrize(
    ("rival", "passes"), [(None, 2), (scored(0, late_hours=1), 2), (scored(1e9), 2), (scored(0), 1)]
)
def test_a_late_draft_is_tried_again_unless_a_rival_is_on_time_and_no_dearer(monkeypatch, rival, passes):
    made, draft = [], Greedy.draft
    monkeypatch.setattr(Greedy, "draft", lambda self: made.append(self) or draft(self))
    greedy(Backlog(mill(line("LATE", quantity=9000, hours=0.1))), GreedyParams(), rival)
    assert len(made) == passes


def behind(hours, **changes):
    return replace(from_file(BOOKS / "dated-60.csv"), start=START + timedelta(hours=hours), **changes)


def test_the_plants_prices_choose_between_few_late_lines_and_few_late_hours():
    by_line, by_hour = (
        solve(behind(6, costs=costs, limits_waiting=False), "greedy").summary
        for costs in (Costs(late_line=900), Costs(late_hour=500))
    )
    assert by_line.late_lines < by_hour.late_lines / 2
    assert by_hour.late_hours < by_line.late_hours


@pytest.mark.parametrize(
    ("costs", "figure"),
    [
        (Costs(run=1500), lambda plan: len(plan.runs)),
        (Costs(saw_hour=20_000), lambda plan: plan.cutting_seconds),
    ],
    ids=["run", "saw_hour"],
)
def test_a_price_on_runs_or_saw_time_changes_the_patterns(costs, figure):
    snapshot = from_file(BOOKS / "plant-24.csv")
    plain, priced = solve(snapshot, "greedy"), solve(replace(snapshot, costs=costs), "greedy")

    assert figure(priced) < 0.95 * figure(plain)
    assert priced.score < replace(plain, basis=priced.basis).score


def test_a_book_that_is_wholly_overdue_wastes_no_more_and_is_cut_roughly_oldest_first():
    overdue = behind(7 * 24)
    plan = solve(overdue, "greedy")
    undated = replace(overdue, lines=tuple(replace(one, due=None) for one in overdue.lines))
    by_age = sorted(zip(plan.lines, plan.outcomes, strict=True), key=lambda pair: pair[0].due)
    finishes = [outcome.finish for _, outcome in by_age]

    assert plan.summary.cost <= 1.02 * solve(undated, "greedy").summary.cost
    assert sorted(finishes[:20])[15] < sorted(finishes[-20:])[4]


@pytest.mark.parametrize("book", ["case-study", "plant-24", "plant-60", "dated-200"])
def test_the_premium_for_parts_that_are_hard_to_place_saves_board(book):
    backlog = Backlog(from_file(BOOKS / f"{book}.csv"))
    by_area = greedy(backlog, GreedyParams(size_premium=0, waste_premium=0))
    assert backlog.score(greedy(backlog, GreedyParams())).cost < 0.99 * backlog.score(by_area).cost


def test_a_late_lines_slack_runs_out_as_it_waits():
    def slack_hours(waited):
        snapshot = behind(24)
        backlog = Backlog(replace(snapshot, lines=(*snapshot.lines, line("OLD", hours=24 - waited))))
        urgency = Urgency(backlog, Weighting(), GreedyParams(), backlog.needed, 0)
        urgency.weigh(0)
        return urgency.slack(backlog.number["OLD/1"]) / 3600

    assert slack_hours(22) > 2
    assert slack_hours(50) == pytest.approx(0)
