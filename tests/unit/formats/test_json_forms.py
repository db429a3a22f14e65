import json
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import pytest
from pydantic import ValidationError

from sawplan.cutting import Board, Line, Material, Part, Pattern, Plan, Rejection, Run, Saw, Strip
from sawplan.formats.order_line import OrderLine
from sawplan.formats.plan_json import plan_from_json, plan_to_json
from sawplan.planning import Calendar, Shift, Snapshot
from sawplan.store.plans.snapshot_json import snapshot_from_json, snapshot_to_json

START = datetime(2027, 1, 4, 6, tzinfo=UTC)
BOARD = Board(48800, 21700, 31.5)
LINE = Line(
    "SO-1", "1", "HB", 20320, 12195, 500, START, 3, "width", "Müller", made=20, part="Door", edge_3="ABS"
)
ORDER_LINE = {"order": "SO-1", "line": 1, "material": "HB", "length": 2032, "width": 50.5, "quantity": 5}


def test_a_plan_survives_json():
    strip = Strip(12195, 1, (Part("SO-1/1", 20320, 12195, 2),))
    run = Run(Pattern("HB", BOARD, (), (strip,)), 240, START, START.replace(hour=7), {"SO-1/1": 2})
    plan = Plan("holzma", "best", START, (run,), (LINE,), (Rejection("SO-1/2", "too large."),), 7200.0)
    document = json.loads(json.dumps(plan_to_json(plan)))
    assert plan_from_json(document, Snapshot(Saw(), {}, (LINE,), START)) == plan
    assert document["summary"]["gap_percent"] == 5
    assert document["runs"][0]["strips"][0]["parts"] == [
        {"line": "SO-1/1", "length": 2032, "width": 1219.5, "count": 2}
    ]


def test_a_snapshot_survives_json():
    calendar = Calendar(
        "Europe/Berlin", (Shift(frozenset({0, 4}), time(22), time(6)),), frozenset({date(2027, 5, 1)})
    )
    materials = {"HB": Material("HB", 32, (BOARD,))}
    snapshot = Snapshot(
        Saw(kerf=44), materials, (LINE,), START, {"SO-1/1": 2}, calendar, duals={"SO-1/1": 1 / 3}
    )
    assert snapshot_from_json(json.loads(json.dumps(snapshot_to_json(snapshot)))) == snapshot


def test_a_bare_due_date_is_the_end_of_that_day_at_the_plant():
    line = OrderLine(**ORDER_LINE, due="2027-01-05").to_line(ZoneInfo("America/Sao_Paulo"))
    assert line == Line("SO-1", "1", "HB", 20320, 505, 5, datetime(2027, 1, 6, 2, 59, 59, tzinfo=UTC))


def test_a_line_keeps_its_description_on_one_line():
    line = OrderLine(**ORDER_LINE, part=" Left\r\nside ", note=None, edge_1="ABS 2", edge_4=1).to_line(UTC)
    assert (line.part, line.note, line.edges) == ("Left side", "", ("ABS 2", "", "", "1"))


@pytest.mark.parametrize(
    "change",
    [
        {"order": "a\0b"},
        {"line": "1/2"},
        {"part": "a\0b"},
        {"edge_2": "x" * 51},
        {"length": float("nan")},
        {"quantity": 0},
        {"quantity": True},
        {"due": "9999-12-31"},
        {"due": 20270105},
        {"colour": "red"},
    ],
    ids=str,
)
def test_an_unsound_order_line_is_refused(change):
    with pytest.raises(ValidationError, match=next(iter(change))):
        OrderLine(**ORDER_LINE | change)
