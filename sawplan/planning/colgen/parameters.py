"""The tuning constants of column generation. Work is in the budget's units, of about 10 ms each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BoundParams:
    """How the lower bound is proved. None of these can make it invalid, only weaker or slower."""

    exact_lines: int = 30
    """Up to this many lines of a material, pricing keeps to the limit on lines per pattern."""
    branches: int = 5_000
    """Nodes that pricing may search to keep to that limit."""
    small_lines: int = 70
    """Up to this many lines of a material, its program is begun however little work there is for it."""
    max_lines: int = 1500
    """Past this many lines of a material, its bound is their area."""
    sample_lines: int = 16
    """Lines in each of the random groups that heuristic pricing draws patterns from."""
    exact_pricing_interval: int = 4
    """Exact pricing, which alone improves the bound, runs at least once in this many rounds."""
    lines_per_new_column: int = 40
    """It also runs when heuristic pricing finds no more than one column for this many lines."""
    smoothing: float = 0.7
    """The weight of the best duals so far, against the master's own, in the values that are priced."""
    lines_per_work: int = 300
    """A round of pricing this many lines takes one unit of work."""
    squared_lines_per_work: int = 500
    """A larger one, of n lines, needs about n x n / this units of work. With less, it is not begun."""
    minor_boards: int = 16
    """Offcuts and other minor boards that are priced in a round. The others are bounded by their area."""
    max_premium: float = 100
    """The most, in sheets, that a sheet of a limited board is taken to be worth beyond its cost."""


@dataclass(frozen=True)
class ColumnGenerationParams:
    """The search for a saw with no stack limit."""

    window_lines: int = 70
    """The most lines in one master problem, with each limited board in use counted as one."""
    sweeps: float = 1.5
    """With several windows, each gets the time that would let this many sweeps fit in what is left."""
    relaxation_share: float = 0.6
    """The share of a window's time that its first linear program may take."""
    part_books: float = 1.5
    """Books of saw time kept free for each line that is due, since fractions do not count part books."""
    spare_books: tuple[int, ...] = (0, 0, 2, 4)
    """And one of these in all, drawn for each program: where one is rounded late, the next may not be."""
    slips: tuple[float, ...] = (0, 1)
    """Late lines are ranked one of these shares of the way from their finishes to their deadlines."""
    late_line_seconds: float = 300
    """Time beyond a due time is charged the price of a late line for each this many seconds."""
    deadline_hour_sheets: float = 1e4
    """The charge for an hour beyond a deadline: dearer than any real way to save it."""
    lacking_part_sheets: float = 100
    """The charge for a part that the stock has no room for, or for a sheet beyond the stock."""

    quick_beam: int = 12
    """The beam width of the first try at pricing."""
    thorough_beam: int = 32
    """The beam width of the second try, made only when the first finds no column."""
    thorough_branches: int = 200
    """Nodes that the second try may search to keep to the limit on lines per pattern."""
    round_work: float = 0.2
    """The work of one round of master and pricing."""
    minor_boards: int = 8
    """Minor boards that are priced in a round which finds columns."""
    minor_board_work: float = 0.02
    delay_groups: int = 3
    """Where lines are late, they are priced in this many nested groups, each at its own price of time."""

    dives: int = 3
    """Dives from each program, before any branch and bound."""
    dive_rounds: int = 4
    """Rounds of pricing after each step of a dive."""
    dive_sheets_kept_back: tuple[int, ...] = (0, 0, 1, 2)
    """A dive's first step fixes each column's whole sheets less one of these, drawn at random."""
    dive_noise: float = 0.6
    """Where no column has a whole sheet, each amount is multiplied by this plus a draw from 0 to 1."""
    converged_cutoff: float = 0.9995
    """A dive ends when this share of the master's cost cannot beat the incumbent."""
    unconverged_cutoff: float = 0.97
    """The same, where more pricing could still lower the master's cost."""

    mip_nodes: int = 200
    """The node limit of branch and bound."""
    mip_seconds: float = 1.0
    """Its time limit. HiGHS cannot be interrupted, so Ctrl-C waits this long at most."""
    mip_work: float = 20
    mip_iterations_per_work: int = 150
    """A call is counted as `mip_work`, or by its simplex iterations if that is more."""
    mip_columns_per_line: int = 5
    """A few columns serve better than all, since the time then goes on the search and not on the model."""
    mip_noise: float = 0.3
    """Columns are ranked by reduced cost times a draw from this to 1, so that each call has other ones."""
