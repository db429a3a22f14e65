"""What follows from a chain's two orders alone."""

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.state import CLOSING, OPENING, Chain, SearchState


@kernel
def copy_chain(source: Chain, target: Chain, n: int) -> None:
    target.objective, target.lateness = source.objective, source.lateness
    target.lp_cost, target.n_protected_late = source.lp_cost, source.n_protected_late
    for side in range(2):
        for i in range(n):
            target.order[side, i] = source.order[side, i]
            target.position[side, i] = source.position[side, i]


@kernel
def repair_trial(state: SearchState) -> bool:
    """Make the trial's orders a chain again, by opening each line by the time that it must close.

    False if a stack that is open across an edge of the window would then have no station.
    """
    lines, trial, wanted = state.lines, state.trial, state.move.removed[OPENING]
    opening, closing, opens_at = trial.order[OPENING], trial.order[CLOSING], trial.position[OPENING]
    for i in range(lines.n):
        trial.position[CLOSING, closing[i]] = i
        wanted[i], opens_at[i] = opening[i], -1
    next_wanted = 0
    for i in range(lines.n):
        line = closing[max(0, i - lines.stations + 1)]
        if i < lines.stations - 1 or opens_at[line] >= 0:
            while opens_at[wanted[next_wanted]] >= 0:
                next_wanted += 1
            line = wanted[next_wanted]
        opening[i], opens_at[line] = line, i
        if lines.open_before[line] and i >= lines.stations:
            return False
        if lines.open_after[line] and trial.position[CLOSING, line] < lines.n - lines.stations:
            return False
    return True


@kernel
def select_slot(state: SearchState, slot: int) -> None:
    """Select for pricing the trial's lines that are open in a slot, of the material that closes it."""
    lines, trial, pricing = state.lines, state.trial, state.pricing
    material = lines.material[trial.order[CLOSING, slot]]
    n_selected, unseen = 0, min(lines.stations, lines.n - slot)
    for position in range(slot, lines.n):
        line = trial.order[CLOSING, position]
        if trial.position[OPENING, line] < slot + lines.stations:
            if lines.material[line] == material:
                pricing.lines[n_selected] = line
                n_selected += 1
            unseen -= 1
            if not unseen:
                break
    pricing.n_lines = n_selected


@kernel
def is_maximal(state: SearchState, slot: int) -> bool:
    """False if the slot before holds all of this slot's selected lines too, and so all their patterns."""
    lines, trial, pricing = state.lines, state.trial, state.pricing
    if slot == 0 or lines.material[trial.order[CLOSING, slot - 1]] != lines.material[pricing.lines[0]]:
        return True
    newest = 0
    for i in range(pricing.n_lines):
        newest = max(newest, trial.position[OPENING, pricing.lines[i]])
    return bool(newest == slot + lines.stations - 1)
