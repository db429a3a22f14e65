"""The tuning constants of the sequence search.

Work is in the budget's units, of about 10 ms each. A *line cost* is the board that the window's mean line
needs: it is the scale of what one move can gain or lose.
"""

from dataclasses import dataclass, field

MAX_STATIONS = 16
"""The highest stack limit that the kernels have room for."""


@dataclass(frozen=True)
class KernelParams:
    """What the compiled search reads. Every field is an int or a float, since it is copied to a record."""

    swap_share: float = 0.2
    """The share of moves that swap two lines."""
    relocate_share: float = 0.3
    """The share that put one line in another place."""
    shift_share: float = 0.35
    """The share that open or close one line a little sooner or later. The rest move blocks of lines."""
    partner_draws: int = 8
    """Draws to find a second line of the same material."""

    lost_run_loss: float = 0.012
    """Parts whose runs a move makes invalid seldom come back for less than this share of their cost more."""
    max_estimated_gain: float = 0.3
    """In line costs. A move's new columns seldom save more, so one that must save more is dropped."""
    tailing_off: float = 1.5
    """Later rounds of pricing seldom gain more than this many times what the last one did."""
    pace_tolerance: float = 0.97
    """Before a move is solved, only the lateness that it adds at this share of the time counts against it."""

    max_rounds: int = 200
    """Rounds of pricing for one chain."""
    dive_rounds: int = 8
    """Rounds of pricing after each run that rounding fixes."""
    minor_boards: int = 2
    """Offcuts and other minor boards that are tried each time a slot is priced."""
    beam: int = 6
    """The beam width where a pattern would hold more parts than a line has left."""
    beam_estimate: float = 0.9
    """The share of the unbounded pattern's value that the beam search expects to reach."""
    min_saving: float = 1e-5
    """The share of its cost that a column must save to enter the pool."""
    keep_reduced_cost: float = 0.04
    """A column leaves the pool when its reduced cost is above this share of its cost."""
    purge_interval: int = 3
    """The pool is purged each time it has grown by this many columns for each line."""
    dual_change_to_scan: float = 1e-4
    """The simplex looks at a line's columns once its dual has moved by this share."""
    dual_change_to_price: float = 1e-3
    """A line's slots are priced again, after a move is accepted, if its dual has moved by this share."""

    part_book: float = 0.7
    """The books that rounding adds to a run, on average."""
    lateness_slope: float = 0.3
    """Lateness counts by the hour begun. This share goes by the exact time, to guide the search."""


@dataclass(frozen=True)
class AnnealerParams:
    """The annealing and rounding of one window."""

    kernel: KernelParams = field(default_factory=KernelParams)
    generator_steps: int = 8_000_000
    """For one call and each 100 lines: ample for panels, and some hundredths of a second for tiny parts."""
    min_move_saving: float = 0.004
    """The share of its cost that a new column must save, for a move that loses runs to be solved."""
    move_saving_lines: int = 25_000
    """That share rises by the window's lines over this: with more moves to choose from, fewer are solved."""

    infeasible_sheets: float = 50
    """The cost of a sheet that is not in stock, as a multiple of a real one with its time and its run."""

    deadline_sheets: float = 10
    deadline_line_costs: float = 5
    """An hour past a deadline is charged the sum of these two, and the price of a late line."""
    age_line_costs: float = 0.2
    """What it is worth to have the oldest overdue line first and the newest last, and not the reverse."""
    min_time_weight: float = 1e-5
    """Where saw time has no price, it weighs this much against board, to break ties."""
    tight_time_weight: float = 0.05
    """It weighs this much where due times bind, since time to spare lets more lines be cut together."""
    max_delay_weight: float = 5
    """The most that saw time weighs against board for the lateness that it causes."""
    near_seconds: float = 1800
    near_share: float = 0.5
    """When the saw is behind, time is also worth this share of the late lines that it is likely to save.

    That is judged by the lines that finish within `near_seconds` of their due times.
    """
    margin_books: float = 2
    """Lines aim to finish this many books before they are due, since the LP's timetable is rough."""
    margin_tries: int = 4
    """If a rounding is late, the margin doubles and the window is rounded again, up to this many times."""
    margin_moves: int = 150
    """Moves to adapt the chain to a wider margin."""
    first_cure_cost: float = 0.003
    """In line costs: the board that a move may at first give up, to cure lateness that is only estimated."""
    cure_doublings: int = 10
    """That amount doubles with each move per line. A wider margin gets up to this many doublings."""

    roundings: int = 2
    """Dives for each rounding, of which the best is kept."""
    max_round_down: float = 0.6
    """Every second dive rounds down fractions of a sheet below a threshold, drawn from 0 to this."""
    max_run_cost: float = 0.01
    """In line costs: the most of a run's price that a chain is charged. Rounding is charged all of it.

    Pricing cannot see this charge, so a large one would hide good patterns from it.
    """
    run_sheets: float = 0.2
    """The share of a sheet that one more run must save."""
    run_sheets_at_bound: float = 0.01
    """The same, when a sheet less would prove the plan optimal."""


@dataclass(frozen=True)
class SequencingParams:
    """The search for a saw with a stack limit. Temperatures are in line costs."""

    annealer: AnnealerParams = field(default_factory=AnnealerParams)
    window_lines: int = 250
    """The most lines annealed together, with each limited board in use counted as one.

    The kernels have room for 264."""
    sweeps: int = 16
    """Passes over the draft, if there is time. The last is at the final temperature."""
    moves_per_work: int = 100

    max_temperature: float = 0.12
    temperature_scale: float = 0.012
    """The first temperature is this times the root of the work per line: a short search cannot stray far."""
    end_temperature: float = 0.011
    """Cooling ends here, since most is gained while the search is warm."""
    min_cooling: float = 4
    """But it ends at least this many times cooler than it began."""
    final_temperature: float = 0.001

    load_work: float = 2
    """The work to load a window."""
    min_visit_work: float = 6
    lines_per_visit_work: float = 5
    """A window gets at least `min_visit_work` and its lines over this, to outlast loading and rounding."""
    rounding_work: float = 0.05
    """Work kept back, for each line of a window, to round it."""

    polish_lines: int = 70
    """Up to this many lines, a chain that could beat the incumbent is rounded many more times."""
    polish_tries: int = 8
    polish_dive_lines: int = 300
    """Each try makes this many dives, divided by the lines."""

    local_windows: int = 3
    """Windows annealed around the new lines of a repaired plan."""
    local_window_lines: int = 14
    local_new_lines: int = 10
    """Such a window holds `local_window_lines`, and up to this many new lines more."""
    local_moves: int = 200
