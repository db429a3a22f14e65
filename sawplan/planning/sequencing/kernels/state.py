"""The records in which one window is searched.

A *chain* is an order in which lines open and an order in which they close. With k stations, *slot* t is the
time before the t-th closing, when the first t + k lines have opened. A pattern is a column of a linear
program. It is *valid* where all its lines are open at once, and runs in the slot where the first closes.

Lines are numbered within the window. Line j's demand is row j of the program, and a row for each board in
limited stock follows. Costs are in sheets of the dearest board. Times are seconds from the window's start.
"""

import inspect
from typing import TYPE_CHECKING

from sawplan.cutting.kernels.jit import Float32s, Float64s, Int8s, Int32s, Int64s, Record, array
from sawplan.cutting.kernels.workspace import MAX_BOARDS, ROW_FIELDS
from sawplan.planning.sequencing.parameters import MAX_STATIONS, KernelParams

MAX_LINES = 264
MAX_LP_ROWS = 520
MAX_ENTRIES = MAX_STATIONS + 1
"""A column has an entry for each of its lines, and one for its board's stock."""
MAX_TAIL_LINES = 32
MAX_COLUMNS = 20_003
MAX_PATTERN_ROWS = 160
MAX_RUNS = 20_003
CACHE_SIZE = 16_384

OPENING, CLOSING = 0, 1
"""The two orders of a chain."""

if TYPE_CHECKING:
    ParamsRecord = KernelParams
else:

    class ParamsRecord(Record):
        """The fields of `KernelParams`, where kernels can read them."""

        __annotations__ = inspect.get_annotations(KernelParams)


class WindowLines(Record):
    n: int
    stations: int
    """The most of them that may be open at once."""
    number: Int64s = array(MAX_LINES)
    """In the backlog, and so in the generator's workspace."""
    overrun: Float64s = array(MAX_LINES)
    """Parts that may be made beyond its demand."""
    due: Float64s = array(MAX_LINES)
    deadline: Float64s = array(MAX_LINES)
    protected: Int8s = array(MAX_LINES)
    """Whether the line is on time in the window's own runs. See `CostModel.protecting`."""
    delay_cost: Float64s = array(MAX_LINES)
    """About what a second more in one of its patterns costs in lateness."""
    age_cost: Float64s = array(MAX_LINES)
    """What each second until it finishes is charged, to keep overdue lines in order. It may be below 0."""
    priority: Float64s = array(MAX_LINES)
    book_sheets: Float64s = array(MAX_LINES)
    material: Int64s = array(MAX_LINES)
    open_before: Int8s = array(MAX_LINES)
    open_after: Int8s = array(MAX_LINES)
    """Whether its stack is open across that edge of the window."""
    log_cost: Float64s = array(MAX_LINES)
    log_sides: Float64s = array(MAX_LINES, 2)
    """Logarithms of all its parts' cost and of a part's sides, to tell which lines are alike."""


class WindowBoards(Record):
    """The boards that the window may use, by material. Within one, the minor boards come last."""

    n: int
    number: Int64s = array(MAX_BOARDS)
    """In the backlog."""
    cost: Float64s = array(MAX_BOARDS)
    stock_row: Int64s = array(MAX_BOARDS)
    """-1 for a board that is never short."""
    first: Int64s = array(MAX_LINES)
    first_minor: Int64s = array(MAX_LINES)
    end: Int64s = array(MAX_LINES)
    next_minor: Int64s = array(MAX_LINES)
    """These four are by material. Minor boards take turns to be priced."""


class TailLines(Record):
    """The lines after the window that are nearest to their due times. Times here are ends of the window."""

    n: int
    due: Float64s = array(MAX_TAIL_LINES)
    priority: Float64s = array(MAX_TAIL_LINES)
    first_protected: int
    second_cost: float
    """What each second costs for the others, which are late whatever the window does."""
    deadline: float


class CostModel(Record):
    late_line: float
    late_hour: float
    deadline_hour: float
    saw_second: float
    run: float
    infeasible: float
    """The cost of a sheet that is not in stock."""
    mean_line: float
    horizon: float
    """A time by which the window is sure to have ended."""
    book_seconds: float
    margin: float
    """Seconds by which lines aim to be early."""
    min_move_saving: float
    """The share of its cost that a new column must save, for a move that loses runs to be solved."""
    max_cure_cost: float
    """The most board that one move may give up to be less late."""
    protecting: bool
    """While any protected line is late, the price of being late grows by the hour for all of them.

    At the true prices, a line that only seems late by the chain's rough clock would drift to the end.
    """


class Chain(Record):
    order: Int64s = array(2, MAX_LINES)
    """The lines in the order of their OPENING and of their CLOSING."""
    position: Int64s = array(2, MAX_LINES)
    """Each line's index in each order."""
    objective: float
    lateness: float
    """The part of the objective that is charged for lateness."""
    n_protected_late: int
    lp_cost: float


class MoveBuffer(Record):
    selected: Int8s = array(MAX_LINES)
    removed: Int64s = array(2, MAX_LINES)
    """The selected lines, as they stood in each order."""


class ColumnPool(Record):
    """With m rows, the first m columns are unit vectors and the next m their negatives.

    For a line, those are one part on a sheet of its own and the surplus. For a board's stock, they are the
    sheets left over and the sheets lacking.
    """

    n: int
    n_entries: Int32s = array(MAX_COLUMNS)
    n_lines: Int32s = array(MAX_COLUMNS)
    """The first so many entries are the pattern's lines. It is 0 for a column that is no pattern."""
    row: Int32s = array(MAX_COLUMNS, MAX_ENTRIES)
    count: Float32s = array(MAX_COLUMNS, MAX_ENTRIES)
    cost: Float64s = array(MAX_COLUMNS)
    surcharge: Float64s = array(MAX_COLUMNS)
    """The part of `cost` that stands in for lateness and runs, which are not linear."""
    board: Int32s = array(MAX_COLUMNS)
    """Among the window's boards."""
    cycle_seconds: Float64s = array(MAX_COLUMNS)
    slot: Int32s = array(MAX_COLUMNS)
    """In the trial chain; -1 if the column is not valid there."""
    newest: Int32s = array(MAX_LP_ROWS)
    older: Int32s = array(MAX_COLUMNS * MAX_ENTRIES)
    """A linked list of each row's entries, from `newest` on. An entry is column x MAX_ENTRIES + index."""
    purge_at: int
    renumbered: Int32s = array(MAX_COLUMNS)


class ColumnPatterns(Record):
    """Each column's pattern. One of the window's own has no rows here, and `heads` is its number there."""

    n_given: int
    """The window's own patterns, which are loaded behind the unit columns."""
    heads: Int32s = array(MAX_COLUMNS)
    turned: Int8s = array(MAX_COLUMNS)
    n_rows: Int32s = array(MAX_COLUMNS)
    rows: Int32s = array(MAX_COLUMNS, MAX_PATTERN_ROWS, ROW_FIELDS)


class CandidateList(Record):
    """The columns that the simplex scans. A row or column has been listed if its `seen` is `version`."""

    n: int
    column: Int32s = array(MAX_COLUMNS)
    version: int
    row_seen: Int64s = array(MAX_LP_ROWS)
    column_seen: Int64s = array(MAX_COLUMNS)


class Basis(Record):
    column: Int64s = array(MAX_LP_ROWS)
    """The basic columns; -1 for an artificial one."""
    sheets: Float64s = array(MAX_LP_ROWS)
    dual: Float64s = array(MAX_LP_ROWS)
    inverse: Float64s = array(MAX_LP_ROWS, MAX_LP_ROWS)
    """The basis inverse, transposed: indexed by row, then by place in the basis."""


class Simplex(Record):
    n_rows: int
    full_rhs: Float64s = array(MAX_LP_ROWS)
    """The right-hand side: the lines' demands, and then the boards' stocks."""
    rhs: Float64s = array(MAX_LP_ROWS)
    """The same, less what rounding has fixed."""
    trial: Basis
    current: Basis
    differs: Int8s = array(MAX_LP_ROWS)
    """The rows of `inverse` that differ between the two bases."""
    direction: Float64s = array(MAX_LP_ROWS)


class PricingQueue(Record):
    marked: Int8s = array(MAX_LINES)
    """The slots to be priced."""
    lines: Int64s = array(MAX_LINES)
    n_lines: int
    """The lines being priced."""


class PricingCache(Record):
    """A hash table: for a board and a set of lines, an upper bound on a pattern's value at these values."""

    key: Int64s = array(CACHE_SIZE)
    upper_bound: Float64s = array(CACHE_SIZE)
    values: Float32s = array(CACHE_SIZE, MAX_STATIONS)


class TimeEstimate(Record):
    slot_end: Float64s = array(MAX_LINES)
    last_slot: Int64s = array(MAX_LINES)
    """The last slot in which each line is cut."""


class RoundedRuns(Record):
    n: int
    lateness: float
    column: Int64s = array(MAX_RUNS)
    sheets: Int64s = array(MAX_RUNS)


class RandomState(Record):
    bits: int


class SearchState(Record):
    params: ParamsRecord
    lines: WindowLines
    boards: WindowBoards
    tail: TailLines
    costs: CostModel
    rng: RandomState
    trial: Chain
    current: Chain
    best: Chain
    move: MoveBuffer
    times: TimeEstimate
    pricing: PricingQueue
    simplex: Simplex
    pool: ColumnPool
    candidates: CandidateList
    cache: PricingCache
    runs: RoundedRuns
    patterns: ColumnPatterns
