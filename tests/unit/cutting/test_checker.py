"""The checker passes a sound plan, and catches each rule when it alone is broken."""

from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.cutting import Board, Offcut, OffcutRules, Part, Pattern, Plan, Run, Saw, Strip
from sawplan.cutting.checker import plan_faults
from sawplan.cutting.checker.patterns import offcut_faults
from tests.support.books import HARDBOARD, START, line

A, B = line("A", 1000, 700, 400), line("B", 1200, 500, 800)
HEAD = Strip(10_000, 2, (Part("A/1", 7_000, 10_000, 2),))
STRIP = Strip(5_000, 4, (Part("B/1", 12_000, 5_000, 2),))
PATTERN = Pattern("HB-3.2", HARDBOARD.boards[0], (HEAD,), (STRIP,))
RUN = Run(PATTERN, 100, START, START + timedelta(seconds=3 * 122), {"A/1": 1, "B/1": 2})


def faults(*runs, lines=(A, B), stacks=None, giving_way=(), **saw):
    plan = Plan("holzma", "greedy", START, runs or (RUN,), lines)
    return " | ".join(
        plan_faults(plan, Saw(**saw), {"HB-3.2": HARDBOARD}, lines, 1, stacks or {}, None, giving_way)
    )


def cut(**changes):
    return replace(RUN, pattern=replace(PATTERN, **changes))


def parts(strip, **changes):
    return (replace(strip, parts=(replace(strip.parts[0], **changes),)),)


def test_a_sound_plan_has_no_faults():
    assert faults() == ""


@pytest.mark.parametrize(
    ("rule", "exactly", "too_tight", "fault"),
    [
        ("kerf", 453, 454, "strips overrun"),
        ("width_trims", (1_000, 520), (1_000, 521), "strips overrun"),
        ("length_trims", (4_420, 0), (4_420, 1), "parts of a 500 strip overrun"),
        ("retrim", 4_220, 4_221, "parts of a 500 strip overrun"),
        ("min_main_length", 28_080, 28_081, "main part is only 2808 long"),
        ("max_head_cuts", 1, 0, "1 head cuts"),
        ("max_head_width", 20_060, 20_059, "too wide for the cross-cut saw"),
        ("strip_width", (5_000, 10_000), (5_001, 10_000), "strip 500 wide"),
        ("strip_width", (5_000, 10_000), (5_000, 9_999), "strip 1000 wide"),
        ("board_length", (48_800, 48_800), (48_801, 50_000), "cannot be fed"),
        ("board_width", (21_700, 21_700), (20_000, 21_699), "cannot be fed"),
        ("stations", 2, 1, "2 lines are in one pattern"),
        ("book_height", 1_088, 1_087, "less time than it takes"),
        ("book_seconds", 80, 81, "less time than it takes"),
        ("head_seconds", 10, 11, "less time than it takes"),
        ("strip_seconds", 8, 9, "less time than it takes"),
    ],
)
def test_each_limit_of_the_saw_holds_to_the_tenth(rule, exactly, too_tight, fault):
    assert faults(**{rule: exactly}) == ""
    assert fault in faults(**{rule: too_tight})


@pytest.mark.parametrize(
    ("run", "fault"),
    [
        (cut(board=Board(48_800, 21_600)), "not stocked"),
        (cut(material="HB-9"), "another material"),
        (cut(heads=(), strips=()), "pattern is empty"),
        (cut(strips=parts(STRIP, line="X/1")), "unknown lines: X/1"),
        (cut(strips=parts(STRIP, length=11_995)), "B/1 has the wrong size"),
        (cut(strips=parts(STRIP, count=0)), "holds nothing"),
        (cut(heads=parts(HEAD, count=4)), "parts of a 1000 strip overrun"),
        (
            cut(heads=(replace(HEAD, parts=(*HEAD.parts, Part("B/1", 5_000, 10_000, 1))),)),
            "checkerboard mixes",
        ),
        (replace(RUN, sheets=0), "no sheets"),
        (replace(RUN, sheets=99), "396 planned where 400 are needed"),
        (replace(RUN, sheets=102), "408 planned where 400 are needed"),
        (replace(RUN, start=START - timedelta(seconds=1)), "before the saw is free"),
        (replace(RUN, stations={"A/1": 1}), "do not match its lines"),
        (replace(RUN, stations={"A/1": 1, "B/1": 5}), "station that the saw lacks"),
        (replace(RUN, stations={"A/1": 1, "B/1": 1}), "share a station"),
    ],
)
def test_a_wrong_run_is_caught(run, fault):
    assert fault in faults(run)


SECTIONS = Strip(
    20_060, 2, (Part("B/1", 12_000, 5_000, 3, across=3), Part("A/1", 7_000, 10_000, 2, across=2))
)
TURNED = replace(RUN, pattern=replace(PATTERN, heads=(), strips=(SECTIONS,), turned=True))
BEAM = {"recuts": True, "recut_parts": 3, "turned_patterns": True, "lines": (A, replace(B, quantity=600))}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, ""),
        ({"turned_patterns": False}, "may not be turned"),
        ({"recut_parts": 2}, "B/1 lies 3 across"),
        ({"recuts": False}, "B/1 lies 3 across"),
        ({"kerf": 61}, "A/1 is 2006.1 wide in a 2006 strip"),
        ({"width_trims": (2_640, 0)}, ""),
        ({"width_trims": (2_641, 0)}, "parts of a 2006 strip overrun"),
        ({"length_trims": (8_620, 0)}, ""),
        ({"length_trims": (8_621, 0)}, "strips overrun"),
        ({"recut_seconds": 4, "turn_seconds": 10}, ""),
        ({"recut_seconds": 4, "turn_seconds": 11}, "less time than it takes"),
        ({"recut_seconds": 7}, "less time than it takes"),
        ({"lines": (replace(A, grain="length"), replace(B, quantity=600, grain="width"))}, ""),
        ({"lines": (A, replace(B, quantity=600, grain="length"))}, "B/1 lies against its grain"),
    ],
)
def test_a_turned_pattern_with_several_parts_to_a_section(change, fault):
    found = faults(TURNED, **BEAM | change)
    assert fault in found if fault else not found


def test_a_head_is_never_turned_or_recut():
    assert "may not be turned" in faults(cut(turned=True), **BEAM)
    assert "A/1 lies 2 across" in faults(cut(heads=parts(HEAD, across=2)), **BEAM)


@pytest.mark.parametrize(
    ("length", "width", "count", "change", "fault"),
    [
        (8_160, 21_360, 1, {}, ""),
        (20_060, 2_240, 2, {}, ""),
        (20_060, 2_240, 3, {}, "does not leave 3 offcuts"),
        (21_360, 8_160, 1, {}, "does not leave"),
        (8_161, 21_360, 1, {}, "does not leave"),
        (8_160, 21_360, 1, {"min_length": 21_361}, "not worth keeping"),
        (8_160, 21_360, 1, {"min_width": 8_161}, "not worth keeping"),
        (8_160, 21_360, 1, {"value_percent": 31}, "wrong value"),
    ],
)
def test_an_offcut_is_really_left_and_rightly_valued(length, width, count, change, fault):
    rules, saw = OffcutRules(8_000, 2_000), Saw(board_length=(1, 99_999), board_width=(1, 99_999))
    offcut = Offcut(length, width, count, 0.3 * length * width / 1e8)
    pattern = replace(TURNED.pattern, offcuts=(offcut,))
    found = " | ".join(offcut_faults(pattern, saw, replace(rules, **change)))
    assert fault in found if fault else not found
    assert any(offcut_faults(pattern, saw, None)) and any(offcut_faults(pattern, Saw(), rules))


def test_the_overrun_may_be_used_up():
    assert faults(replace(RUN, sheets=101)) == ""


def test_only_a_saw_that_recuts_takes_a_narrower_part_and_never_in_a_head():
    wider = cut(strips=(replace(STRIP, width=5_010),))
    assert "B/1 is 500 wide in a 501 strip" in faults(wider)
    assert faults(wider, recuts=True) == ""
    assert "A/1 is 1000 wide in a 1001 strip" in faults(
        cut(heads=(replace(HEAD, width=10_010),)), recuts=True
    )


def test_grain_is_judged_along_the_board_in_heads_too():
    assert faults(lines=(replace(A, grain="length"), replace(B, grain="length"))) == ""
    assert "A/1 lies against its grain" in faults(lines=(replace(A, grain="width"), B))
    assert "B/1 lies against its grain" in faults(lines=(A, replace(B, grain="width")))


def test_a_stack_keeps_its_station_from_before_the_plan_until_it_closes():
    assert "A/1 leaves station 3" in faults(stacks={"A/1": 3})
    assert "share a station" in faults(stacks={"HELD/1": 2})
    assert faults(stacks={"A/1": 1, "HELD/1": 3}) == ""


def test_a_stack_is_open_through_runs_that_do_not_hold_it():
    def run(number, pattern, sheets, stations):
        start = START + timedelta(hours=number)
        return Run(pattern, sheets, start, start + timedelta(hours=1), stations)

    only_a, only_b = PATTERN.without({"B/1"}), PATTERN.without({"A/1"})
    runs = run(0, only_a, 50, {"A/1": 1}), run(1, only_b, 100, {"B/1": 1}), run(2, only_a, 50, {"A/1": 1})
    assert faults(*runs, stations=1) == "run 2: two open stacks share a station"
    assert faults(*runs, stations=1, unloading="automatic") == ""
    assert faults(*runs, stations=1, giving_way={"A/1"}) == ""
    assert "share a station" in faults(*runs, stations=1, giving_way={"B/1"})
    assert "share a station" in faults(replace(RUN, stations={"A/1": 1, "B/1": 1}), giving_way={"A/1"})
