"""Turned patterns, sections of several parts and offcuts come through every export as they were planned."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from xml.etree import ElementTree

import pytest

from sawplan.cutting import Board, Material, Offcut, Part, Pattern, Run, Saw, Strip
from sawplan.formats.cut_sheets import cut_sheets
from sawplan.formats.plan_json import plan_from_json, plan_to_json, run_to_json
from sawplan.formats.ptx import runs_to_ptx
from sawplan.formats.svg import pattern_svg
from sawplan.planning import solve
from sawplan.store.plans.snapshot_json import snapshot_from_json, snapshot_to_json
from tests.support import ptx_reader
from tests.support.books import START, case_study, on_beam_saw, random_snapshot

SAW = Saw(kerf=40, length_trims=(100, 100), width_trims=(100, 100))
BOARD = Board(28_000, 20_700)
MATERIALS = {"MDF": Material("MDF", 180, (BOARD,))}
STRIP = Strip(9_080, 2, (Part("K/1", 5_000, 3_000, 5, across=3),))
OFFCUTS = Offcut(9_560, 20_500, 1, 0.5), Offcut(9_080, 10_420, 2, 0.25)
RUN = Run(Pattern("MDF", BOARD, (), (STRIP,), True, OFFCUTS), 3, START, START, {"K/1": 1})


def drawn(svg, kind):
    rects = ElementTree.fromstring(svg).iterfind(f".//*[@class='{kind}']")
    return [tuple(int(rect.get(side)) for side in ("x", "y", "width", "height")) for rect in rects]


@pytest.mark.parametrize("seed", range(12))
def test_any_plan_survives_json_and_is_cut_and_drawn_as_planned(seed):
    snapshot = on_beam_saw(random_snapshot(seed), seed)
    plan, saw = solve(snapshot, "greedy"), snapshot.saw
    assert snapshot_from_json(snapshot_to_json(snapshot)) == snapshot
    again = plan_from_json(plan_to_json(plan), snapshot)
    assert [run.pattern for run in again.runs] == [run.pattern for run in plan.runs]
    assert again.summary == plan.summary

    ptx = runs_to_ptx("a", plan.runs, saw, snapshot.materials, lines=plan.lines)
    assert ptx_reader.rebuild(ptx).total() == sum(outcome.planned for outcome in plan.outcomes)
    kept = Counter()
    for run in plan.runs:
        for x in run.pattern.offcuts:
            kept[Decimal(x.length) / 10, Decimal(x.width) / 10] += x.count * run.sheets
    assert ptx_reader.offcuts(ptx) == kept

    for pattern in (run.pattern for run in plan.runs if sum(run.pattern.yields.values()) < 60):
        svg = pattern_svg(pattern, saw)
        pieces, ((left, top, along, across),) = drawn(svg, "part") + drawn(svg, "offcut"), drawn(svg, "waste")
        assert len(pieces) == sum(pattern.yields.values()) + sum(x.count for x in pattern.offcuts)
        for x, y, length, width in pieces:
            assert left <= x <= left + along - length and top <= y <= top + across - width
        for (x, y, length, width), (x2, y2, length2, width2) in combinations(pieces, 2):
            assert max(x2 - x - length, x - x2 - length2, y2 - y - width, y - y2 - width2) >= saw.kerf


def test_ptx_has_a_type_1_pattern_with_repeated_recuts():
    text = runs_to_ptx("a", [RUN], SAW, MATERIALS).decode()
    assert text.split("\r\n")[-11:-1] == [
        "OFFCUTS,1,1,X1,1,956,2050,3",
        "OFFCUTS,1,2,X2,1,908,1042,6",
        "PATTERNS,1,1,1,1,3,1,7",
        "CUTS,1,1,1,0,1,908,2,0,0",
        "CUTS,1,1,2,0,2,500,1,0,0",
        "CUTS,1,1,3,0,3,300,3,1,18",
        "CUTS,1,1,4,0,2,500,1,0,0",
        "CUTS,1,1,5,0,3,300,2,1,12",
        "CUTS,1,1,6,0,92,1042,1,X2,6",
        "CUTS,1,1,7,0,91,956,1,X1,3",
    ]


def test_a_board_that_is_an_offcut_says_so():
    run = replace(RUN, pattern=replace(RUN.pattern, board=replace(BOARD, offcut=True)))
    (board,) = ptx_reader.records(runs_to_ptx("a", [run], SAW, MATERIALS))["BOARDS"]
    assert (board[6], board[13], run_to_json(run)["board"]["offcut"]) == ("3", "1", True)


def test_the_cut_sheet_says_to_turn_the_book_and_what_to_keep():
    page = cut_sheets([RUN], SAW, MATERIALS)
    assert (
        page.index("Turn the book")
        < page.index("Recut <b>3 &times; 300")
        < page.index("Keep offcut <b>908 x 1042")
    )
    assert cut_sheets([RUN], SAW, MATERIALS, language="pt-BR").count(">Retalho</text>") == 3


def test_without_the_new_settings_a_run_has_none_of_the_new_keys():
    for run in plan_to_json(solve(case_study(recuts=True), "greedy"))["runs"]:
        assert not {"turned", "offcuts"} & run.keys()
        assert not any("across" in part for strip in run["strips"] for part in strip["parts"])
