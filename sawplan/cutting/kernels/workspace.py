"""The workspace in which patterns are made: the generator's inputs, scratch space and result.

Every size here includes one kerf, and so does every capacity: n pieces then fit where their sum does.
Line j's part can lie in *orientations* 2j and 2j + 1; one that its grain forbids has size 0.
"""

from sawplan.cutting.kernels.jit import Float64s, Int8s, Int64s, Record, array, entry, kernel
from sawplan.cutting.model.line import MAX_OPEN_LINES

# The sizes are odd so that neighbouring arrays do not compete for the same lines of the processor's cache.
MAX_SPAN = 250_003
"""A frontier has at most one point for each tenth of a millimetre of its capacity."""
MAX_BOARDS = 1_005
MAX_ROWS = 4_003
MAX_NODES = 500_003
MAX_ITEMS = 250_007
MAX_SECTIONS = 3_000_003
MAX_BEAM = 20_003
SEEN = 65_521
STATE_FIELDS = 13
_ORIENTATIONS = 2 * MAX_OPEN_LINES

TIE = 1e-9
"""Values are scaled so that a sheet is worth about 1. A gain smaller than this is rounding."""

ROW_FIELDS = 5
STRIP, REPEAT, ORIENTATION, COUNT, STACK = range(ROW_FIELDS)
"""The columns of a solution's row. Strips numbered below `heads` are heads."""

ACROSS, ALONG = 0, 1
"""The two axes: across the main strips, and along them."""


class SawLimits(Record):
    retrim: int
    max_heads: int
    max_head_width: int
    min_main_length: int
    min_strip_width: int
    max_strip_width: int
    recuts: bool
    recut_parts: int
    """The most parts side by side in a section; 1 on a saw that does not recut."""
    turns: bool


class SawTimes(Record):
    """The seconds that a book takes, and those that each kind of cut adds."""

    book: float
    head: float
    strip: float
    recut: float
    turn: float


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
    recut_cost: float
    turn_cost: float


class Solution(Record):
    """The pattern found.

    A row says that `REPEAT` strips, numbered from `STRIP`, each hold `COUNT` parts, `STACK` to a section.
    """

    rows: Int64s = array(MAX_ROWS, ROW_FIELDS)
    n_rows: int
    heads: int
    strips: int
    recuts: int
    turned: bool
    seconds: float
    """For one book."""
    made: Int64s = array(MAX_OPEN_LINES)
    """Parts on the sheet, for each of the problem's lines."""
    exact: bool
    """Whether the beam search proved it the best."""


class Frame(Record):
    """The problem for one direction of the strips, with sizes along them and across them."""

    turned: bool
    length: int
    width: int
    max_heads: int
    along: Int64s = array(_ORIENTATIONS)
    across: Int64s = array(_ORIENTATIONS)
    sorted: Int64s = array(2, _ORIENTATIONS)
    """On each axis, the `n` orientations that fit the board, in order of `size`."""
    size: Int64s = array(2, _ORIENTATIONS)
    n: int


class Sections(Record):
    """What one cross cut can free from a main strip, by the width of strip that it needs."""

    width: Int64s = array(MAX_SECTIONS)
    tag: Int64s = array(MAX_SECTIONS)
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

    width: int
    fill_rate: float
    """What a unit of free area is expected to earn."""
    incumbent: float
    overflowed: bool
    """Whether a node that could still win was dropped."""
    parent: Int64s = array(MAX_NODES)
    value: Float64s = array(MAX_NODES)
    estimate: Float64s = array(MAX_NODES)
    """What the node may be worth once it is filled; the beam keeps the highest."""
    state: Int64s = array(MAX_NODES, STATE_FIELDS)
    level_start: int
    heap: Int64s = array(MAX_BEAM)
    n_heap: int
    seen: Int64s = array(SEEN)
    """A hash table of states. A new `salt` empties it."""
    seen_value: Float64s = array(SEEN)
    salt: int
    left: Int64s = array(MAX_OPEN_LINES)
    """Each line's parts that the node being expanded has not placed. The next four fields describe them."""
    density: float
    shortest: int
    narrowest: int
    supply: Int64s = array(2, _ORIENTATIONS)
    """For each axis and orientation, the area of the parts left that could share its strip or head."""


class Workspace(Record):
    saw: SawLimits
    times: SawTimes
    boards: BoardSizes
    lines: LineData
    problem: Subproblem
    solution: Solution
    work_left: int
    """Counts down with the steps taken, for callers that must not run long when parts are tiny."""
    frame: Frame
    sections: Sections
    parts: KnapsackItems
    strips: KnapsackItems
    heads: KnapsackItems
    frontier: Frontier
    side_frontier: Frontier
    head_sets: HeadSets
    beam: Beam


@entry
def price_time(w: Workspace, second_cost: float) -> None:
    """Charge a pattern this much for each second that its cuts add to a book."""
    problem, times = w.problem, w.times
    problem.head_cost, problem.strip_cost = second_cost * times.head, second_cost * times.strip
    problem.recut_cost, problem.turn_cost = second_cost * times.recut, second_cost * times.turn


@kernel
def time_solution(w: Workspace) -> None:
    solution, times = w.solution, w.times
    cuts = times.head * solution.heads + times.strip * solution.strips + times.recut * solution.recuts
    solution.seconds = times.book + cuts + (times.turn if solution.turned else 0.0)


@kernel
def clear_solution(w: Workspace) -> None:
    solution = w.solution
    solution.n_rows = solution.heads = solution.strips = solution.recuts = 0
    solution.turned = w.frame.turned
    for i in range(w.problem.n_lines):
        solution.made[w.problem.lines[i]] = 0


@kernel
def add_row(solution: Solution, strip: int, repeat: int, orientation: int, count: int, stack: int) -> None:
    row = solution.n_rows
    if row < MAX_ROWS:
        solution.rows[row, STRIP] = strip
        solution.rows[row, REPEAT] = repeat
        solution.rows[row, ORIENTATION] = orientation
        solution.rows[row, COUNT] = count
        solution.rows[row, STACK] = stack
        solution.made[orientation >> 1] += repeat * count
        solution.n_rows = row + 1
