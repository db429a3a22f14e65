"""Sawplan beside PackingSolver, on the same work: `python -m benchmarks.peer [NAME...]`.

It needs Python 3.12 or later and `pip install -e '.[dev]' packingsolver`. With no heads and manual unloading,
the mill's saw solves PackingSolver's two-stage exact problem, horizontal first, on sizes with the kerf added.
With turned patterns and several parts to a section, it is the three-stage homogeneous one, either way first.
"""

import argparse
import tempfile
import time
from pathlib import Path

from packingsolver import rectangleguillotine as peer

from benchmarks.checking import checked_figures, say_what_is_skipped
from benchmarks.live import verdict
from benchmarks.published import BEST_THREE_STAGE, PUBLIC, three_stage_settings
from sawplan import Plan, planning
from sawplan.cutting import Board
from sawplan.planning import Progress, Snapshot
from tests.support.books import from_file
from tests.support.paths import BOOKS

SECONDS = 20
TWO_STAGE = '[saws.holzma]\nmax_head_cuts = 0\nunloading = "manual"'


def cases() -> dict[str, tuple[Path, str]]:
    own = {name: (BOOKS / f"{name}.csv", TWO_STAGE) for name in ("case-study", "plant-24", "plant-60")}
    published = BEST_THREE_STAGE if PUBLIC.is_dir() else ()
    return own | {name: (PUBLIC / f"{name}.csv", three_stage_settings(name)) for name in published}


def only_board(snapshot: Snapshot) -> Board:
    (board,) = snapshot.materials[snapshot.lines[0].material].boards
    return board


def peer_result(snapshot: Snapshot, seconds: float) -> tuple[int, float] | None:
    """Its fewest sheets, and when it first had them."""
    saw, builder = snapshot.saw, peer.InstanceBuilder()
    builder.set_objective(peer.Objective.BinPacking)
    builder.set_number_of_stages(3 if saw.recuts else 2)
    builder.set_cut_type(peer.CutType.Homogenous if saw.recuts else peer.CutType.Exact)
    builder.set_first_stage_orientation(
        peer.CutOrientation.Any if saw.turned_patterns else peer.CutOrientation.Horizontal
    )
    parts = sum(line.quantity for line in snapshot.lines)
    builder.add_bin_type(
        *((size + saw.kerf) // 10 for size in saw.trimmed(only_board(snapshot))), copies=parts
    )
    for line in snapshot.lines:
        size = ((side + saw.kerf) // 10 for side in line.orientations[0])
        builder.add_item_type(*size, oriented=line.grain != "none", copies=line.quantity)
    instance, parameters, found = builder.build(), peer.OptimizeParameters(), []
    parameters.time_limit, parameters.verbosity_level = seconds, 0

    def note(output: peer.Output) -> None:
        if output.solution.full():
            found.append((output.solution.number_of_bins(), time.perf_counter() - began))

    parameters.new_solution_callback = note
    began = time.perf_counter()
    peer.optimize(instance, parameters)
    return min(found, default=None)


def own_result(snapshot: Snapshot, sheets: int | None) -> tuple[Plan, float]:
    """A checked plan that matches the peer's, or a one-second plan, and the time it took."""
    enough, reached = (sheets or 0) * only_board(snapshot).cost + 0.01, []

    def note(progress: Progress) -> None:
        if progress.cost <= enough:
            reached.append(progress)

    began = time.perf_counter()
    plan = planning.solve(
        snapshot, time_limit=SECONDS if sheets else 1, on_progress=note, should_stop=lambda: bool(reached)
    )
    return plan, time.perf_counter() - began


def compare(name: str, book: Path, config: Path, warm_up: bool) -> bool:
    snapshot = from_file(book, config)
    if warm_up:
        peer_result(snapshot, 1)
        planning.solve(snapshot, time_limit=1)
    theirs = peer_result(snapshot, SECONDS)
    plan, took = own_result(snapshot, theirs and theirs[0])
    sheets = checked_figures(plan, book, config.parent, config)["sheets"]
    beside = (
        f"{theirs[0]} in {theirs[1]:.2f} s, ratio {took / theirs[1]:.3f}"
        if theirs
        else f"no plan in {SECONDS} s"
    )
    ahead = theirs is None or (sheets <= theirs[0] and took <= theirs[1] / 10)
    return verdict(name, f"{sheets} sheets in {took:.3f} s; PackingSolver {beside}", "ratio <= 0.1", ahead)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    names, known = parser.parse_args().names, cases()
    say_what_is_skipped("the published instances")
    if unknown := set(names) - known.keys():
        parser.error(f"there is no book {min(unknown)!r}")
    planning.compile_kernels()
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name in names or known:
            book, settings = known[name]
            (config := Path(folder, "plant.toml")).write_text(settings)
            met.append(compare(name, book, config, warm_up=not met))
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
