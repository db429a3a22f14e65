"""The records in which one window is searched.

A *chain* is an order in which lines open and an order in which they close. With k stations, *slot* t is the
time before the t-th closing, when the first t + k lines have opened. A pattern is a column of a linear
program. It is *valid* where all its lines are open at once, and runs in the slot where the first closes.

Lines are numbered within the window. Line j's demand is row j of the program. Costs are in sheets of the
dearest board, and times are seconds from the window's start.
"""

import inspect
from typing import TYPE_CHECKING

from sawplan.cutting.kernels.jit import Float32s, Float64s, Int8s, Int32s, Int64s, Record, array
from sawplan.cutting.kernels.workspace import MAX_BOARDS, ROW_FIELDS
from sawplan.planning.sequencing.parameters import MAX_STATIONS, KernelParams

MAX_LINES = 264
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
    demand: Float64s = array(MAX_LINES)
    overrun: Float64s = array(MAX_LINES)
    """Parts that may be made beyond the demand."""
    due: Float64s = array(MAX_LINES)
    priority: Float64s = array(MAX_LINES)
    book_sheets: Float64s = array(MAX_LINES)
    first_board: Int64s = array(MAX_LINES)
    end_board: Int64s = array(MAX_LINES)
    """The range of its material's boards. Lines of one material have the same `first_board`."""
    open_before: Int8s = array(MAX_LINES)
    open_after: Int8s = array(MAX_LINES)
    """Whether its stack is open across that edge of the window."""
    log_cost: Float64s = array(MAX_LINES)
    log_sides: Float64s = array(MAX_LINES, 2)
    """Logarithms of all its parts' cost and of a part's sides, to tell which lines are alike."""


class CostModel(Record):
    board: Float64s = array(MAX_BOARDS)
    mean_line: float
    second: float
    """The cost of a second of saw time."""
    late_hour: float
    book_seconds: float
    margin: float
    """Seconds by which lines aim to be early."""
    tail_due: float
    tail_priority: float
    """The lines after the window count as one line, which is late if the window ends after `tail_due`."""
    min_move_saving: float
    """The share of its cost that a new column must save, for a move that loses runs to be solved."""
    max_cure_cost: float
    """The most board that one move may give up to be less late."""


class Chain(Record):
    order: Int64s = array(2, MAX_LINES)
    """The lines in the order of their OPENING and of their CLOSING."""
    position: Int64s = array(2, MAX_LINES)
    """Each line's index in each order."""
    objective: float
    lateness: float
    """The part of the objective that is charged for lateness."""


class MoveBuffer(Record):
    selected: Int8s = array(MAX_LINES)
    removed: Int64s = array(2, MAX_LINES)
    """The selected lines, as they stood in each order."""


class ColumnPool(Record):
    """With n lines, the first n columns hold one part each, and the next n are the surplus variables."""

    n: int
    n_entries: Int32s = array(MAX_COLUMNS)
    line: Int32s = array(MAX_COLUMNS, MAX_STATIONS)
    count: Float32s = array(MAX_COLUMNS, MAX_STATIONS)
    cost: Float64s = array(MAX_COLUMNS)
    cycle_seconds: Float64s = array(MAX_COLUMNS)
    slot: Int32s = array(MAX_COLUMNS)
    """In the trial chain; -1 if the column is not valid there."""
    newest: Int32s = array(MAX_LINES)
    older: Int32s = array(MAX_COLUMNS * MAX_STATIONS)
    """A linked list of each line's entries, from `newest` on. An entry is column x MAX_STATIONS + index."""
    purge_at: int
    renumbered: Int32s = array(MAX_COLUMNS)


class ColumnPatterns(Record):
    """Each column's pattern, as the generator gave it."""

    board: Int32s = array(MAX_COLUMNS)
    heads: Int32s = array(MAX_COLUMNS)
    turned: Int8s = array(MAX_COLUMNS)
    n_rows: Int32s = array(MAX_COLUMNS)
    rows: Int32s = array(MAX_COLUMNS, MAX_PATTERN_ROWS, ROW_FIELDS)


class CandidateList(Record):
    """The columns that the simplex scans. A line or column has been listed if its `seen` is `version`."""

    n: int
    column: Int32s = array(MAX_COLUMNS)
    version: int
    line_seen: Int64s = array(MAX_LINES)
    column_seen: Int64s = array(MAX_COLUMNS)


class Basis(Record):
    column: Int64s = array(MAX_LINES)
    """The basic column of each row; -1 for an artificial one."""
    sheets: Float64s = array(MAX_LINES)
    dual: Float64s = array(MAX_LINES)
    inverse: Float64s = array(MAX_LINES, MAX_LINES)
    """The basis inverse, transposed: indexed by line, then by row."""


class Simplex(Record):
    demand: Float64s = array(MAX_LINES)
    """The right-hand side: the window's demand, less what rounding has fixed."""
    trial: Basis
    current: Basis
    differs: Int8s = array(MAX_LINES)
    """The lines of `inverse` that differ between the two bases."""
    direction: Float64s = array(MAX_LINES)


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
    line_seconds: Float64s = array(MAX_LINES)
    """Each line's share of the current chain's saw time."""


class RoundedRuns(Record):
    n: int
    column: Int64s = array(MAX_RUNS)
    sheets: Int64s = array(MAX_RUNS)


class RandomState(Record):
    bits: int


class SearchState(Record):
    params: ParamsRecord
    lines: WindowLines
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
