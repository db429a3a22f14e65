"""The tuning constants of the greedy, value correction, rationing and repair."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class GreedyParams:
    shortlist: int = 32
    """The waiting lines of a material that the generator is offered at each step, most urgent first."""
    beam: int = 16
    """The width of the generator's beam search, where quantities bind."""
    size_premium: float = 0.1
    """A part's value grows with its area to the power of 1 plus this, since small parts can fill gaps."""
    waste_premium: float = 0.25
    """And with the board that it takes alone, over its area, to this power: such parts need company."""
    min_value_share: float = 0.3
    """A part's least value, as a share of its area's cost: a dual can be 0, but the line is still needed."""
    min_review_seconds: float = 900
    """A run may always last this long before the values are worked out again."""
    max_reviews: int = 8
    """A run is interrupted for new values no sooner than after one in this many of its sheets."""
    open_stack_share: float = 0.7
    """The share of the most urgent line's weight that an open stack takes on, since it holds a station."""
    idle_stack_penalty: float = 0.4
    """What each open stack of another material adds to a pattern's cost, as a share of it."""
    min_idle_stack_penalty: float = 0.05
    """That penalty falls as the material gets more urgent, but no lower than this."""
    max_tightness: float = 20
    """The most that a lack of slack multiplies a line's urgency by."""
    priority_steps: float = 200
    """Each step of priority above 1 adds one in this many to a line's urgency, even with no due time."""
    late_lines: Literal["paced", "pressed", "last"] = "paced"
    """When the saw is behind: a line that will be late anyway aims at a time that it can meet; or every line
    keeps to its due time; or the fewest lines go last that let the others be on time."""
    surely_late: float = 0.9
    """A line will be late anyway if it is so even when all work takes just this share of its time."""
    lateness_leeway: float = 0.35
    """Such a line has this share of its lateness as slack, so that it can wait for a good pattern."""
    work_leeway: float = 0.3
    """That slack is at most this share of the time that the whole backlog takes."""
    lateness_limit: float = 1.35
    """A line has no slack once it is this many times as late as the younger half of the late lines get."""
    price_share: float = 1
    """The share of `saw_hour` and `run` that patterns are chosen by."""
    run_lengths_tried: int = 4
    """Where a run has a price, each step tries this many lengths at which several lines might end."""
    reserved_premium: float = 100
    """How much more a line is worth than the gap fillers, on a board that is kept for it."""
    cut_list_sheets: float = 3
    """Single offcuts are tried for a material with fewer sheets than this to a line."""
    scarce_fill: float = 0.75
    """And for one whose parts would cover more than this share of its new boards in stock."""
    offcut_retry_lines: int = 100
    """A draft of at most this many lines is made again without single offcuts, if that might be cheaper."""
    retry_lines: int = 500
    """A late draft of at most this many lines is made again, with more foresight."""
    retry_urgency: float = 3
    """What the second pass multiplies `Weighting.urgency` by."""
    retry_slack: float = 2
    """What the second pass multiplies `Weighting.slack_hours` by."""


@dataclass(frozen=True)
class ValueCorrectionParams:
    sheets_per_line: float = 3
    """A backlog with fewer sheets than this to a line is a cut list, and gets value correction."""
    shortlist: int = 96
    """Takes the place of `GreedyParams.shortlist`."""
    min_beam: int = 8
    """The beam's width in the first pass."""
    max_beam: int = 128
    """The width doubles up to this, while there is time for `passes_per_beam` more passes."""
    passes_per_beam: int = 16
    beam_per_work: float = 50
    """A pattern from a beam of this width counts as one unit of work."""
    step: tuple[float, float] = (0.1, 0.4)
    """The range of the random share by which each pass moves the values."""
    max_markup: float = 1.5
    """The most that one sheet raises a part's value by: the last sheet is wasteful whatever is on it."""


@dataclass(frozen=True)
class RationingParams:
    planned_lines: int = 1500
    """The passes that choose which lines get boards plan about this many lines in all."""
    min_passes: int = 2
    last_passes: int = 4
    """Further passes, for when the lines that were chosen do not fit together after all."""
    caution: float = 0.005
    """The share of the boards that a first guess leaves spare. It doubles after each that does not fit."""
    hoped_fill: float = 0.02
    """A line is tried if it would fit were the boards filled this much better than in the last pass."""
    hoped_sheets: float = 2
    """And if there were this many more sheets, since a few sheets say little about the fill."""
    part_line_precision: float = 0.05
    """How near the search for the most parts of a short line comes, as a share of them."""
    search_shares: tuple[float, ...] = (0.6, 0.6, 1)
    """`best` searches in rounds, each with this share of what is left, and adds lines after each."""


@dataclass(frozen=True)
class RepairParams:
    max_insertions: int = 6
    """New lines are grouped by due time, and inserted at no more places than this."""
    time_margin: float = 1.1
    """Inserted lines are expected to take this many times as long as in their own best patterns."""
    handover_attempts: int = 4
    """Tries at giving boards to greater claims. Each takes them from twice as many lesser ones."""
    max_rationed_lines: int = 30
    """Up to this size, the boards are also rationed anew."""
    max_moved_lines: int = 4
    """If no more lines than this have become late, they are tried earlier."""
    min_blend_sheets: int = 3
    """The lines of a new run with at least this many sheets are annealed together with their neighbours."""
