"""Plans for a beam saw: fuller patterns, the fewest cuts, and waste gathered into offcuts."""

import csv
import random
from dataclasses import replace

import pytest

from sawplan import load_orders, load_settings
from sawplan.cutting import Board, Costs, Line, Material, OffcutRules, Part, Pattern, Saw, Strip
from sawplan.cutting.model.geometry import span
from sawplan.planning import Snapshot, repair, solve, verify
from sawplan.planning.finishing.finish import finished_plan
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.parameters import SolveParams
from tests.support.books import START, line, on_beam_saw, outside_check, random_snapshot
from tests.support.paths import ROOT, SHARED

PRESET = ROOT / "config" / "beam-saw.toml"
BOARD = Board(20_000, 10_000, 50)
SAW = Saw(
    kerf=0,
    length_trims=(0, 0),
    width_trims=(0, 0),
    max_head_cuts=0,
    strip_width=(200, 20_000),
    board_length=(1_000, 20_000),
    board_width=(1_000, 20_000),
    recuts=True,
    recut_parts=9,
    turned_patterns=True,
    unloading="manual",
)


def shop(*lines, saw=SAW, **rest):
    return Snapshot(
        saw, {"HB-3.2": Material("HB-3.2", 180, (BOARD,))}, lines, START, overrun_percent=0, **rest
    )


def finished(snapshot, *strips, sheets=1):
    backlog = Backlog(snapshot)
    run = backlog.draft_run(Pattern("HB-3.2", BOARD, (), strips), sheets)
    plan = finished_plan(backlog, [run], "greedy", FinishingParams())
    assert verify(plan, snapshot) == []
    return plan


def cut_list(seed, count=14):
    draw = random.Random(seed)
    return [
        Line(
            "K",
            str(n),
            "MDF 18",
            10 * draw.randint(250, 2100),
            10 * draw.randint(80, 620),
            draw.randint(1, 6),
            grain=draw.choice(["none", "length"]),
        )
        for n in range(count)
    ]


@pytest.mark.parametrize("seed", range(30))
def test_any_plan_and_its_repair_have_no_strip_wider_than_its_parts_need(seed):
    snapshot = on_beam_saw(random_snapshot(seed), seed)
    plan = solve(snapshot, "best" if seed % 5 == 0 else "greedy", work_limit=4)
    fewer = tuple(replace(ln, quantity=ln.made + 1 + ln.needed // 2) for ln in snapshot.lines[::2])
    smaller = replace(snapshot, lines=fewer, stacks={})
    saw = snapshot.saw
    for run in plan.runs + repair(smaller, plan.runs).runs:
        for strip in run.pattern.strips:
            widest = max(span(part.width, min(part.across, part.count), saw.kerf) for part in strip.parts)
            assert strip.width == max(widest, saw.strip_width[0])


def test_a_turned_pattern_holds_what_no_straight_one_can():
    lines = line("A", 1200, 1000, 1, grain="length"), line("B", 800, 500, 2, grain="length")
    saw = replace(SAW, recuts=False)
    assert solve(shop(*lines, saw=replace(saw, turned_patterns=False)), work_limit=5).summary.sheets == 2
    (run,) = solve(shop(*lines, saw=saw), work_limit=5).runs
    assert (run.sheets, run.pattern.turned) == (1, True)


def test_a_section_holds_several_parts_only_where_the_saw_may():
    lines = line("A", 1200, 1000, 1, grain="length"), line("B", 800, 330, 3, grain="length")
    saw = replace(SAW, turned_patterns=False)
    sheets = [
        solve(shop(*lines, saw=replace(saw, recut_parts=n)), work_limit=5).summary.sheets for n in (2, 3)
    ]
    assert sheets == [2, 1]


def test_a_part_that_fits_only_in_a_turned_pattern_is_planned():
    snapshot = shop(line("A", 500, 900, 4, grain="length"), saw=replace(SAW, strip_width=(200, 6_000)))
    assert solve(snapshot, "greedy").summary.sheets == 1


def test_strips_are_ripped_rather_than_recut_unless_that_makes_a_line_late():
    stacked = Strip(9_000, 1, (Part("A/1", 5_000, 3_000, 12, across=3),))
    (run,) = finished(shop(line("A", 500, 300, 12, grain="length")), stacked).runs
    assert (run.pattern.recuts, run.pattern.cuts) == (0, 3)

    pressed = finished(shop(line("A", 500, 300, 12, hours=90 / 3600, grain="length")), stacked)
    assert (pressed.runs[0].pattern.strips, pressed.summary.late_lines) == ((stacked,), 0)
    priced = finished(shop(line("A", 500, 300, 12, grain="length"), costs=Costs(saw_hour=60)), stacked)
    assert priced.runs[0].pattern.strips == (stacked,)


def test_parts_of_one_width_share_a_strip():
    lines = line("A", 900, 400, 2, grain="length"), line("B", 600, 250, 3, grain="length")
    a, b = Part("A/1", 9_000, 4_000, 1), Part("B/1", 6_000, 2_500, 1)
    mixed = Strip(4_000, 1, (a, b)), Strip(5_000, 1, (a, replace(b, count=2, across=2)))
    (run,) = finished(shop(*lines), *mixed).runs
    assert [(strip.width, strip.count) for strip in run.pattern.strips] == [(4_000, 1), (2_500, 1)]


def test_the_waste_of_a_sheet_is_left_in_one_piece():
    snapshot = shop(line("A", 450, 250, 4, grain="length"), offcuts=OffcutRules(8_000, 6_000))
    plan = finished(snapshot, Strip(2_500, 4, (Part("A/1", 4_500, 2_500, 1),)))
    assert [(x.length, x.width, x.count) for x in plan.runs[0].pattern.offcuts] == [(15_500, 10_000, 1)]
    assert plan.summary.total_cost == pytest.approx(50 - 0.3 * 50 * 0.775, abs=0.01)
    assert (plan.summary.cost, plan.summary.waste_percent) == (50, 77.5)


def test_the_last_sheets_trade_parts_to_leave_an_offcut():
    snapshot = shop(line("A", 1000, 250, 12, grain="length"), offcuts=OffcutRules(8_000, 5_000))
    saw = replace(SAW, turned_patterns=False, recuts=False)
    plan = finished(replace(snapshot, saw=saw), Strip(2_500, 3, (Part("A/1", 10_000, 2_500, 2),)), sheets=2)
    assert [(run.pattern.yields["A/1"], len(run.pattern.offcuts)) for run in plan.runs] == [(8, 0), (4, 1)]


def test_a_piece_that_the_saw_cannot_be_fed_is_waste():
    snapshot = shop(line("A", 2000, 600, 1), offcuts=OffcutRules())
    kept = [
        len(
            solve(replace(snapshot, saw=replace(SAW, board_width=(least, 20_000))), "greedy")
            .runs[0]
            .pattern.offcuts
        )
        for least in (4_000, 4_001)
    ]
    assert kept == [1, 0]


def test_even_the_full_price_for_offcuts_cuts_no_more_board():
    # By area alone the greedy sometimes takes a sheet too many, whose offcuts are then the temptation.
    tempting, weak = 0, SolveParams(greedy=GreedyParams(size_premium=0, waste_premium=0))
    for seed in range(4):
        snapshot = load_settings(PRESET).snapshot("beam", cut_list(seed), START)
        keeping = replace(snapshot, offcuts=OffcutRules(value_percent=100))
        best, greedy = solve(keeping, work_limit=6, params=weak), solve(keeping, "greedy", params=weak)
        assert best.summary.sheets <= solve(snapshot, work_limit=6, params=weak).summary.sheets
        if greedy.summary.sheets > best.summary.sheets:
            assert best.score < greedy.score
            tempting += greedy.summary.total_cost < best.summary.total_cost
        else:
            assert best.summary.total_cost <= greedy.summary.total_cost
    assert tempting


def test_repair_keeps_a_finished_plan_and_drops_offcuts_that_are_no_longer_kept():
    snapshot = replace(load_settings(PRESET).snapshot("beam", cut_list(1), START), offcuts=OffcutRules())
    runs = repair(snapshot, solve(snapshot, "greedy").runs).runs
    assert repair(snapshot, runs).runs == runs
    assert repair(replace(snapshot, offcuts=None), runs).offcut_value == 0


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the outside checker")
@pytest.mark.parametrize("seed", range(3))
def test_the_outside_checker_agrees_on_every_figure(seed, tmp_path):
    config, book = tmp_path / "plant.toml", tmp_path / "book.csv"
    config.write_text(PRESET.read_text() + "\n[offcuts]\nmin_width = 200\n[costs]\nsaw_hour = 2\n")
    rows = [
        ("K", ln.number, ln.material, ln.length / 10, ln.width / 10, ln.quantity, ln.grain)
        for ln in cut_list(seed, 25)
    ]
    rows.append(("K", "Alone on its sheet", "Plywood 18", 900, 400, 1, "length"))
    with book.open("w") as file:
        csv.writer(file).writerows(
            [("order", "line", "material", "length", "width", "quantity", "grain"), *rows]
        )
    settings = load_settings(config)
    plan = solve(settings.snapshot("beam", load_orders(book, settings).lines, START), work_limit=5)
    assert outside_check(plan, book, tmp_path, config)["total_cost"] == pytest.approx(
        plan.summary.total_cost, abs=0.011
    )
    assert plan.offcut_value and any(
        part.across > 1 for r in plan.runs for s in r.pattern.strips for part in s.parts
    )
