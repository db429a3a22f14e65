"""The workspace in which patterns are made: the generator's inputs, scratch space and result.

Every size here includes one kerf, and so does every capacity: n pieces then fit where their sum does.
Line j's part can lie in *orientations* 2j and 2j + 1; one that its grain forbids has size 0.
"""

from sawplan.cutting.kernels.jit import Float64s, Int8s, Int64s, Record, array, kernel
from sawplan.cutting.model.line import MAX_OPEN_LINES

# The sizes are odd so that neighbouring arrays do not compete for the same lines of the processor's cache.
MAX_SPAN = 250_003
"""A frontier has at most one point for each tenth of a millimetre of its capacity."""
MAX_BOARDS = 1_003
MAX_ROWS = 4_003
MAX_NODES = 500_003
MAX_ITEMS = 200_003
MAX_BEAM = 20_003
SEEN = 65_521
_ORIENTATIONS = 2 * MAX_OPEN_LINES

TIE = 1e-9
"""Values are scaled so that a sheet is worth about 1. A gain smaller than this is rounding."""

STRIP, REPEAT, ORIENTATION, COUNT = range(4)
"""The columns of a solution's row. Strips numbered below `heads` are heads."""

ACROSS, ALONG = 0, 1
"""The board's two axes."""


class SawLimits(Record):
    retrim: int
    max_heads: int
    max_head_width: int
    min_main_length: int
    min_strip_width: int
    max_strip_width: int
    recuts: bool


class BoardSizes(Record):
    """After trims."""

    length: Int64s = array(MAX_BOARDS)
    width: Int64s = array(MAX_BOARDS)


class LineData(Record):
    along: Int64s = array(_ORIENTATIONS)
    across: Int64s = array(_ORIENTATIONS)
    value: Float64s = array(MAX_OPEN_LINES)
    cap: Int64s = array(MAX_OPEN_LINES)
    """The most parts that one sheet may hold."""
    is_free: Int8s = array(MAX_OPEN_LINES)
    """Whether the line is exempt from the limit on lines in a pattern."""
    hash_key: Int64s = array(MAX_OPEN_LINES)


class Subproblem(Record):
    """What is asked for: a pattern on `board`, from the first `n_lines` of `lines`."""

    board: int
    lines: Int64s = array(MAX_OPEN_LINES)
    n_lines: int
    head_cost: float
    strip_cost: float


class Solution(Record):
    """The pattern found. A row says: `REPEAT` strips, numbered from `STRIP`, each hold `COUNT` such parts."""

    rows: Int64s = array(MAX_ROWS, 4)
    n_rows: int
    heads: int
    strips: int
    made: Int64s = array(MAX_OPEN_LINES)
    """Parts on the sheet, for each of the problem's lines."""
    exact: bool
    """Whether the beam search proved it the best."""


class SortedOrientations(Record):
    """The problem's orientations that fit the board, in order of their size on each axis."""

    orientation: Int64s = array(2, _ORIENTATIONS)
    size: Int64s = array(2, _ORIENTATIONS)
    n: int


class KnapsackItems(Record):
    size: Int64s = array(MAX_ITEMS)
    value: Float64s = array(MAX_ITEMS)
    tag: Int64s = array(MAX_ITEMS)
    """What the item stands for, to the caller."""
    taken: Int64s = array(MAX_ITEMS)
    density: Float64s = array(MAX_ITEMS)
    n: int


class Frontier(Record):
    """A knapsack's Pareto frontier. Each pass reads row `side` and writes the other."""

    size: Int64s = array(2, MAX_SPAN)
    value: Float64s = array(2, MAX_SPAN)
    tag: Int64s = array(2, MAX_SPAN)
    """The last item added to reach the point."""
    side: int
    n: int


class HeadSets(Record):
    """A tree of sets of heads: a node is its parent's set and one more head. Node 0 has none."""

    parent: Int64s = array(MAX_NODES)
    head: Int64s = array(MAX_NODES)
    width: Int64s = array(MAX_NODES)
    value: Float64s = array(MAX_NODES)
    upper_bound: Float64s = array(MAX_NODES)
    """On any whole pattern with these heads."""


class Beam(Record):
    """A tree of partial patterns, and a heap of the deepest level's nodes with the worst on top."""

    parent: Int64s = array(MAX_NODES)
    value: Float64s = array(MAX_NODES)
    estimate: Float64s = array(MAX_NODES)
    """What the node may be worth once it is filled; the beam keeps the highest."""
    state: Int64s = array(MAX_NODES, 13)
    heap: Int64s = array(MAX_BEAM)
    n_heap: int
    seen: Int64s = array(SEEN)
    """A hash table of states. A new `salt` empties it."""
    salt: int
    supply: Int64s = array(2, _ORIENTATIONS)
    """For each axis and orientation, the area of the parts left that could share its strip or head."""


class Workspace(Record):
    saw: SawLimits
    boards: BoardSizes
    lines: LineData
    problem: Subproblem
    solution: Solution
    work_left: int
    """Counts down with the steps taken, for callers that must not run long when parts are tiny."""
    sorted: SortedOrientations
    parts: KnapsackItems
    strips: KnapsackItems
    heads: KnapsackItems
    frontier: Frontier
    head_sets: HeadSets
    beam: Beam


@kernel
def clear_solution(w: Workspace) -> None:
    solution = w.solution
    solution.n_rows = solution.heads = solution.strips = 0
    for i in range(w.problem.n_lines):
        solution.made[w.problem.lines[i]] = 0


@kernel
def add_row(solution: Solution, strip: int, repeat: int, orientation: int, count: int) -> None:
    row = solution.n_rows
    if row < MAX_ROWS:
        solution.rows[row, STRIP] = strip
        solution.rows[row, REPEAT] = repeat
        solution.rows[row, ORIENTATION] = orientation
        solution.rows[row, COUNT] = count
        solution.made[orientation >> 1] += repeat * count
        solution.n_rows = row + 1
