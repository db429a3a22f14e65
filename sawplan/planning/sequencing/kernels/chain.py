"""The record in which a window of the plan is searched.

A *chain* is an order in which lines open and an order in which they close. With k stations, *slot* t is the
time before the t-th closing, when the first t + k lines have opened. A pattern is a column of a linear
program, valid where all its lines are open at once, and it runs in the slot where the first of them closes.
"""

from sawplan.cutting.kernels.bench import MAX_BOARDS
from sawplan.cutting.kernels.jit import Record, kernel, record_type

MAX_LINES = 264
MAX_STATIONS = 16
MAX_COLUMNS = 20_003
MAX_COLUMN_ROWS = 160
MAX_RUNS = 20_003
CEILINGS = 16_384

OPENING, CLOSING = 0, 1
TRIAL, CURRENT, BEST = 0, 1, 2

CHAIN = record_type(
    [
        # The window's lines; `line` is their number on the generator's bench.
        ("n", "i8"),
        ("stations", "i8"),
        ("line", "i8", MAX_LINES),
        ("demand", "f8", MAX_LINES),
        ("traits", "f8", (MAX_LINES, 3)),  # The logarithms of all its parts' cost, and of a part's two sides.
        ("spare", "f8", MAX_LINES),
        ("due", "f8", MAX_LINES),
        ("priority", "f8", MAX_LINES),
        ("book", "f8", MAX_LINES),
        ("first_board", "i8", MAX_LINES),
        ("end_board", "i8", MAX_LINES),
        ("open_before", "i8", MAX_LINES),
        ("open_after", "i8", MAX_LINES),
        # What things cost. The lines after the window count as one, due at `tail_due`.
        ("board_cost", "f8", MAX_BOARDS),
        ("book_seconds", "f8"),
        ("head_seconds", "f8"),
        ("strip_seconds", "f8"),
        ("second_cost", "f8"),
        ("late_cost", "f8"),
        ("margin", "f8"),
        ("tail_due", "f8"),
        ("tail_priority", "f8"),
        # Three chains: the lines in each order, and each line's place in it.
        ("order", "i8", (3, 2, MAX_LINES)),
        ("place", "i8", (3, 2, MAX_LINES)),
        ("objective", "f8", 3),
        ("lateness", "f8", 3),
        ("marked", "i8", MAX_LINES),
        ("lifted", "i8", (2, MAX_LINES)),
        ("fresh", "i8", MAX_LINES),
        ("slot_end", "f8", MAX_LINES),
        ("last_slot", "i8", MAX_LINES),
        ("work", "f8", MAX_LINES),
        ("promising", "f8"),  # The share of its cost that a new pattern must save, for a move to be solved.
        ("line_cost", "f8"),  # What the mean line costs: the scale of a move's effect.
        ("stake", "f8"),  # The most board that one move may give up to be less late.
        ("random", "i8"),
        # The columns. The first n hold one part each, and the next n are the surpluses.
        ("n_columns", "i8"),
        ("size", "i4", MAX_COLUMNS),
        ("member", "i4", (MAX_COLUMNS, MAX_STATIONS)),
        ("count", "f4", (MAX_COLUMNS, MAX_STATIONS)),
        ("cost", "f8", MAX_COLUMNS),
        ("cycle", "f8", MAX_COLUMNS),
        ("slot", "i4", MAX_COLUMNS),
        ("board", "i4", MAX_COLUMNS),
        ("heads", "i4", MAX_COLUMNS),
        ("n_rows", "i4", MAX_COLUMNS),
        ("rows", "i4", (MAX_COLUMNS, MAX_COLUMN_ROWS, 4)),
        ("renumbered", "i4", MAX_COLUMNS),
        ("tidy_at", "i8"),
        # Each line's columns as a linked list, and the candidates of the present change.
        ("newest", "i4", MAX_LINES),
        ("older", "i4", MAX_COLUMNS * MAX_STATIONS),
        ("change", "i8"),
        ("line_seen", "i8", MAX_LINES),
        ("column_seen", "i8", MAX_COLUMNS),
        ("candidates", "i4", MAX_COLUMNS),
        ("n_candidates", "i8"),
        # The simplex, for the trial and the current chain. `inverse` is the basis inverse, transposed.
        ("left", "f8", MAX_LINES),
        ("inverse", "f8", (2, MAX_LINES, MAX_LINES)),
        ("basis", "i8", (2, MAX_LINES)),
        ("sheets", "f8", (2, MAX_LINES)),
        ("dual", "f8", (2, MAX_LINES)),
        ("differs", "i1", MAX_LINES),
        ("direction", "f8", MAX_LINES),
        # A hash table of what pricing has proved.
        ("ceiling_key", "i8", CEILINGS),
        ("ceiling", "f8", CEILINGS),
        ("ceiling_values", "f4", (CEILINGS, MAX_STATIONS)),
        # A rounded solution.
        ("n_runs", "i8"),
        ("run_column", "i8", MAX_RUNS),
        ("run_sheets", "i8", MAX_RUNS),
    ],
    __file__,
)


@kernel
def uniform(c: Record) -> float:
    """A draw from [0, 1), by a generator that lives in the record, so that a seed repeats a search."""
    c.random = c.random * 6364136223846793005 + 1442695040888963407
    return float((c.random >> 11) & ((1 << 53) - 1)) / (1 << 53)


@kernel
def below(c: Record, n: int) -> int:
    return int(uniform(c) * n)
