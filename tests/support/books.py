"""Snapshots to plan: the mill's own book, the shared ones where they are there, and random ones."""

import json
import random
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from sawplan import load_orders, load_settings, plan_to_json
from sawplan.cutting import Board, Line, Material, OffcutRules, Saw, tenths
from sawplan.planning import Snapshot
from tests.support.paths import ROOT, SHARED

START = datetime(2027, 1, 4, 6, tzinfo=UTC)
HARDBOARD = Material("HB-3.2", 32, (Board(48_800, 21_700),))


def from_file(book, config=None, **saw):
    settings = load_settings(config)
    snapshot = settings.snapshot(next(iter(settings.saws)), load_orders(book, settings).lines, START)
    return replace(snapshot, saw=replace(snapshot.saw, **saw))


def on_beam_saw(snapshot, seed):
    """The same backlog on a saw with fuller patterns, and perhaps offcuts."""
    draw = random.Random(seed)
    saw = replace(
        snapshot.saw,
        recuts=draw.random() < 0.8,
        recut_parts=draw.choice([1, 2, 99]),
        turned_patterns=draw.random() < 0.7,
        recut_seconds=draw.choice([0, 9]),
        turn_seconds=draw.choice([0, 25]),
    )
    offcuts = draw.choice([None, OffcutRules(), OffcutRules(3_000, 1_000, 100)])
    return replace(snapshot, saw=saw, offcuts=offcuts)


def case_study(**saw):
    return from_file(ROOT / "examples" / "case-study.csv", **saw)


def line(name, length=1200, width=700, quantity=2000, hours=None, **rest):
    due = None if hours is None else START + timedelta(hours=hours)
    return Line(
        name, "1", rest.pop("material", "HB-3.2"), tenths(length), tenths(width), quantity, due, **rest
    )


def mill(*lines, **rest):
    return Snapshot(rest.pop("saw", Saw()), {"HB-3.2": HARDBOARD}, lines, START, **rest)


def outside_check(plan, book, folder, config=None):
    """The figures that the independent checker finds; it fails on any fault."""
    (folder / "plan.json").write_text(json.dumps(plan_to_json(plan)))
    command = [sys.executable, SHARED / "check_plan.py", book, folder / "plan.json"]
    done = subprocess.run(
        [*command, *(["--config", config] if config else [])], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def random_snapshot(seed):
    """Any saw and any backlog, with some lines that cannot be cut and some stacks already open."""
    draw = random.Random(seed)
    saw = Saw(
        kerf=draw.choice([0, 32, 60]),
        length_trims=draw.choice([(0, 0), (200, 200), (0, 155)]),
        width_trims=draw.choice([(0, 0), (170, 170)]),
        retrim=draw.choice([0, 200]),
        max_head_cuts=draw.choice([0, 1, 2, 5]),
        max_head_width=draw.choice([9_000, 22_000]),
        min_main_length=draw.choice([0, 10_000]),
        strip_width=draw.choice([(10, 60_000), (1_000, 22_000), (3_000, 12_000)]),
        board_length=(10, 60_000),
        board_width=(10, 60_000),
        recuts=draw.random() < 0.4,
        unloading=draw.choice(["pallets", "pallets", "automatic", "manual"]),
        stations=draw.choice([1, 2, 4, 4, 6, 20]),
    )
    sizes = [(48_800, 21_700), (28_000, 20_700), (24_400, 12_200), (55_000, 21_300)]
    materials = {
        code: Material(
            code,
            draw.choice([25, 48, 180]),
            tuple(Board(*size, draw.choice([None, 31.5])) for size in draw.sample(sizes, draw.randint(1, 3))),
        )
        for code in "ABC"[: draw.randint(1, 3)]
    }
    quantities = draw.choice([[1, 2, 3], [1, 7, 40, 99], [3, 500, 10_000], [800, 2_500]])
    lines = []
    for number in range(draw.choice([1, 3, 8, 15, 30])):
        quantity = draw.choice(quantities)
        lines.append(
            Line(
                "SO",
                str(number),
                draw.choice(list(materials)),
                draw.randrange(600, 26_000, 5),
                draw.choice([4_650, 7_620, draw.randrange(600, 14_000, 5)]),
                quantity,
                draw.choice([None, START + timedelta(hours=draw.uniform(-2, 30))]),
                draw.choice([1, 1, 10]),
                draw.choice(["none", "none", "length", "width"]),
                made=draw.choice([0, 0, quantity // 2]),
            )
        )
    names = [*(line.name for line in lines), "HELD/1"]
    opened = draw.sample(names, draw.randint(0, min(len(names), saw.stations - 1)))
    stacks = dict(zip(opened, draw.sample(range(1, saw.stations + 1), len(opened)), strict=True))
    return Snapshot(saw, materials, tuple(lines), START, stacks, overrun_percent=draw.choice([0, 1, 10]))
