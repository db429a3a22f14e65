"""The record in which a window of the plan is searched.

A *chain* is an order in which lines open and an order in which they close. With k stations, *slot* t is the
time before the t-th closing, when the first t + k lines have opened. A pattern is a column of a linear
program, valid where all its lines are open at once, and it runs in the slot where the first of them closes.
"""

from sawplan.cutting.kernels.jit import Float32s, Float64s, Int8s, Int32s, Int64s, Record, array, kernel
from sawplan.cutting.kernels.workspace import MAX_BOARDS

MAX_LINES = 264
MAX_STATIONS = 16
MAX_COLUMNS = 20_003
MAX_COLUMN_ROWS = 160
MAX_RUNS = 20_003
CEILINGS = 16_384

OPENING, CLOSING = 0, 1
TRIAL, CURRENT, BEST = 0, 1, 2


class Chain(Record):
    # The window's lines; `line` is their number in the generator.
    n: int
    stations: int
    line: Int64s = array(MAX_LINES)
    demand: Float64s = array(MAX_LINES)
    # The logarithms of all its parts' cost, and of a part's two sides.
    traits: Float64s = array(MAX_LINES, 3)
    spare: Float64s = array(MAX_LINES)
    due: Float64s = array(MAX_LINES)
    priority: Float64s = array(MAX_LINES)
    book: Float64s = array(MAX_LINES)
    first_board: Int64s = array(MAX_LINES)
    end_board: Int64s = array(MAX_LINES)
    open_before: Int64s = array(MAX_LINES)
    open_after: Int64s = array(MAX_LINES)
    # What things cost. The lines after the window count as one, due at `tail_due`.
    board_cost: Float64s = array(MAX_BOARDS)
    book_seconds: float
    head_seconds: float
    strip_seconds: float
    second_cost: float
    late_cost: float
    margin: float
    tail_due: float
    tail_priority: float
    # Three chains: the lines in each order, and each line's place in it.
    order: Int64s = array(3, 2, MAX_LINES)
    place: Int64s = array(3, 2, MAX_LINES)
    objective: Float64s = array(3)
    lateness: Float64s = array(3)
    marked: Int64s = array(MAX_LINES)
    lifted: Int64s = array(2, MAX_LINES)
    fresh: Int64s = array(MAX_LINES)
    slot_end: Float64s = array(MAX_LINES)
    last_slot: Int64s = array(MAX_LINES)
    work: Float64s = array(MAX_LINES)
    # The share of its cost that a new pattern must save, for a move to be solved.
    promising: float
    # What the mean line costs: the scale of a move's effect.
    line_cost: float
    # The most board that one move may give up to be less late.
    stake: float
    random: int
    # The columns. The first n hold one part each, and the next n are the surpluses.
    n_columns: int
    size: Int32s = array(MAX_COLUMNS)
    member: Int32s = array(MAX_COLUMNS, MAX_STATIONS)
    count: Float32s = array(MAX_COLUMNS, MAX_STATIONS)
    cost: Float64s = array(MAX_COLUMNS)
    cycle: Float64s = array(MAX_COLUMNS)
    slot: Int32s = array(MAX_COLUMNS)
    board: Int32s = array(MAX_COLUMNS)
    heads: Int32s = array(MAX_COLUMNS)
    n_rows: Int32s = array(MAX_COLUMNS)
    rows: Int32s = array(MAX_COLUMNS, MAX_COLUMN_ROWS, 4)
    renumbered: Int32s = array(MAX_COLUMNS)
    tidy_at: int
    # Each line's columns as a linked list, and the candidates of the present change.
    newest: Int32s = array(MAX_LINES)
    older: Int32s = array(MAX_COLUMNS * MAX_STATIONS)
    change: int
    line_seen: Int64s = array(MAX_LINES)
    column_seen: Int64s = array(MAX_COLUMNS)
    candidates: Int32s = array(MAX_COLUMNS)
    n_candidates: int
    # The simplex, for the trial and the current chain. `inverse` is the basis inverse, transposed.
    left: Float64s = array(MAX_LINES)
    inverse: Float64s = array(2, MAX_LINES, MAX_LINES)
    basis: Int64s = array(2, MAX_LINES)
    sheets: Float64s = array(2, MAX_LINES)
    dual: Float64s = array(2, MAX_LINES)
    differs: Int8s = array(MAX_LINES)
    direction: Float64s = array(MAX_LINES)
    # A hash table of what pricing has proved.
    ceiling_key: Int64s = array(CEILINGS)
    ceiling: Float64s = array(CEILINGS)
    ceiling_values: Float32s = array(CEILINGS, MAX_STATIONS)
    # A rounded solution.
    n_runs: int
    run_column: Int64s = array(MAX_RUNS)
    run_sheets: Int64s = array(MAX_RUNS)


@kernel
def uniform(c: Chain) -> float:
    """A draw from [0, 1), by a generator that lives in the record, so that a seed repeats a search."""
    c.random = c.random * 6364136223846793005 + 1442695040888963407
    return float((c.random >> 11) & ((1 << 53) - 1)) / (1 << 53)


@kernel
def below(c: Chain, n: int) -> int:
    return int(uniform(c) * n)
