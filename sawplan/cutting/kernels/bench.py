"""The record in which patterns are made.

Every size here includes one kerf, and so does every capacity: n pieces then fit where their sum does.
A *way* is one way for a line's part to lie; line j has ways 2j and 2j + 1, and a missing way has size 0.
"""

from sawplan.cutting.kernels.jit import Record, kernel, record_type
from sawplan.cutting.model.line import MAX_OPEN_LINES

MAX_SPAN = 250_003
"""A frontier has at most one point for each tenth of a millimetre of its capacity."""
MAX_BOARDS = 1_003
MAX_ROWS = 4_003
MAX_NODES = 500_003
_MAX_BEAM = 20_003
SEEN = 65_521
_WAYS = 2 * MAX_OPEN_LINES
MAX_PIECES = 200_003

TIE = 1e-9
"""Values are scaled so that a sheet is worth about 1. A gain smaller than this is rounding."""

STRIP, REPEAT, WAY, COUNT = range(4)
"""The columns of a layout row. Strips numbered below `heads` are heads."""

BENCH = record_type(
    [
        # The saw.
        ("retrim", "i8"),
        ("max_heads", "i8"),
        ("widest_head", "i8"),
        ("least_main", "i8"),
        ("narrowest", "i8"),
        ("widest", "i8"),
        ("recuts", "i8"),
        ("board_length", "i8", MAX_BOARDS),
        ("board_width", "i8", MAX_BOARDS),
        # The lines.
        ("along", "i8", _WAYS),
        ("across", "i8", _WAYS),
        ("value", "f8", MAX_OPEN_LINES),
        ("cap", "i8", MAX_OPEN_LINES),
        # The question: a pattern on `board`, from the first `n_chosen` of `chosen`.
        ("board", "i8"),
        ("chosen", "i8", MAX_OPEN_LINES),
        ("n_chosen", "i8"),
        ("head_toll", "f8"),
        ("strip_toll", "f8"),
        # The answer.
        ("rows", "i8", (MAX_ROWS, 4)),
        ("n_rows", "i8"),
        ("heads", "i8"),
        ("strips", "i8"),
        ("made", "i8", MAX_OPEN_LINES),
        ("exact", "i8"),
        # Counts down with the steps taken, for callers that must not run long when parts are tiny.
        ("fuel", "i8"),
        # A knapsack: pieces on a shelf for each stage, and two frontiers that take turns.
        ("piece_size", "i8", (3, MAX_PIECES)),
        ("piece_value", "f8", (3, MAX_PIECES)),
        ("piece_tag", "i8", (3, MAX_PIECES)),
        ("piece_taken", "i8", (3, MAX_PIECES)),
        ("density", "f8", MAX_PIECES),
        ("point_size", "i8", (2, MAX_SPAN)),
        ("point_value", "f8", (2, MAX_SPAN)),
        ("point_tag", "i8", (2, MAX_SPAN)),
        ("side", "i8"),
        ("n_points", "i8"),
        # Ways in order of their size across (0) and along (1) the board.
        ("sorted_ways", "i8", (2, _WAYS)),
        ("sorted_sizes", "i8", (2, _WAYS)),
        ("n_ways", "i8"),
        # A tree of partial patterns.
        ("parent", "i8", MAX_NODES),
        ("move", "i8", MAX_NODES),
        ("node_size", "i8", MAX_NODES),
        ("node_value", "f8", MAX_NODES),
        ("promise", "f8", MAX_NODES),
        ("state", "i8", (MAX_NODES, 13)),
        ("supply", "i8", (2, _WAYS)),
        ("heap", "i8", _MAX_BEAM),
        ("n_heap", "i8"),
        ("seen", "i8", SEEN),
        ("salt", "i8"),
        ("key", "i8", MAX_OPEN_LINES),
        ("is_free", "i8", MAX_OPEN_LINES),
    ],
    __file__,
)


@kernel
def clear_layout(b: Record) -> None:
    b.n_rows = b.heads = b.strips = 0
    for i in range(b.n_chosen):
        b.made[b.chosen[i]] = 0


@kernel
def add_row(b: Record, strip: int, repeat: int, way: int, count: int) -> None:
    row = b.n_rows
    if row < MAX_ROWS:
        b.rows[row, STRIP] = strip
        b.rows[row, REPEAT] = repeat
        b.rows[row, WAY] = way
        b.rows[row, COUNT] = count
        b.made[way >> 1] += repeat * count
        b.n_rows = row + 1
