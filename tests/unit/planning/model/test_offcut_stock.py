"""Offcuts in stock become boards of a snapshot."""

from dataclasses import replace

import pytest

from sawplan.cutting import Board, BoardKey, KeptOffcuts, Material, OffcutRules, Saw
from sawplan.planning import Snapshot, solve
from sawplan.store.plans.snapshot_json import snapshot_from_json, snapshot_to_json
from tests.support.books import START, line

NEW = Board(20_000, 10_000, 50)
SHOP = Snapshot(
    Saw(board_length=(5_000, 20_000), board_width=(3_000, 20_000), unloading="manual"),
    {"HB-3.2": Material("HB-3.2", 32, (NEW,)), "Idle": Material("Idle", 32, (NEW,))},
    (line("A", 400, 300, 2),),
    START,
    offcuts=OffcutRules(value_percent=40),
)


def pieces(length, width, sheets=1, cost=None, material="HB-3.2"):
    return KeptOffcuts(BoardKey(material, 10 * length, 10 * width), sheets, cost)


def test_equal_sizes_are_one_board_at_their_mean_credit():
    snapshot = SHOP.with_offcuts_in_stock([pieces(1000, 500, 3, cost=1), pieces(1000, 500)])
    new, offcut = snapshot.materials["HB-3.2"].boards
    assert (new, offcut.offcut, offcut.cost) == (NEW, True, pytest.approx((3 * 1 + 0.4 * 50 / 4) / 4))
    assert snapshot.stock == {BoardKey("HB-3.2", 10_000, 5_000): 4}
    again = snapshot_from_json(snapshot_to_json(snapshot))
    assert again == snapshot and again.materials["HB-3.2"].boards[1].offcut


@pytest.mark.parametrize(
    "useless",
    [
        pieces(1000, 500, 0),
        pieces(1000, 500, material="Unknown"),
        pieces(1000, 500, material="Idle"),
        pieces(450, 450),
        pieces(1000, 310),
        pieces(2000, 1000),
    ],
    ids=["none left", "unknown", "no line", "cannot be fed", "too small", "a new board's size"],
)
def test_what_no_plan_could_use_is_left_out(useless):
    assert SHOP.with_offcuts_in_stock([useless]) == SHOP


def test_a_later_call_replaces_the_offcuts_and_keeps_the_counts_of_new_boards():
    counted = replace(SHOP, stock={BoardKey("HB-3.2", NEW.length, NEW.width): 7})
    assert counted.with_offcuts_in_stock([pieces(1000, 500)]).with_offcuts_in_stock([]) == counted


def test_of_more_sizes_than_a_plan_takes_the_largest_are_offered():
    snapshot = SHOP.with_offcuts_in_stock(pieces(700 + n, 500) for n in range(1200))
    lengths = [key.length for key in snapshot.stock]
    assert (len(lengths), max(lengths)) == (1003, 18_990)
    assert solve(snapshot, "greedy").runs[0].pattern.board.offcut
