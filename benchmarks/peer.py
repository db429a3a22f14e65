"""Sawplan beside PackingSolver, on the same work: `python -m benchmarks.peer`.

It needs Python 3.12 or later and `pip install -e '.[dev]' packingsolver`. With no heads and manual unloading,
the saw's problem is PackingSolver's two-stage exact one, horizontal first, on sizes with the kerf added.
"""

import tempfile
import time
from pathlib import Path

from packingsolver import rectangleguillotine as peer

from benchmarks.checking import checked_figures, say_what_is_skipped
from benchmarks.live import verdict
from sawplan import planning
from sawplan.planning import Progress, Snapshot
from tests.support.books import from_file
from tests.support.paths import BOOKS

SECONDS = 20


def peer_result(snapshot: Snapshot, seconds: float) -> tuple[int, float] | None:
    """Its fewest sheets, and when it first had them."""
    saw, board = snapshot.saw, snapshot.materials["HB-3.2"].boards[0]
    builder = peer.InstanceBuilder()
    builder.set_objective(peer.Objective.BinPacking)
    builder.set_number_of_stages(2)
    builder.set_cut_type(peer.CutType.Exact)
    builder.set_first_stage_orientation(peer.CutOrientation.Horizontal)
    parts = sum(line.quantity for line in snapshot.lines)
    builder.add_bin_type(*((size + saw.kerf) // 10 for size in saw.trimmed(board)), copies=parts)
    for line in snapshot.lines:
        builder.add_item_type(
            (line.length + saw.kerf) // 10, (line.width + saw.kerf) // 10, copies=line.quantity
        )
    instance, parameters, found = builder.build(), peer.OptimizeParameters(), []
    parameters.time_limit, parameters.verbosity_level = seconds, 0

    def note(output: peer.Output) -> None:
        if output.solution.full():
            found.append((output.solution.number_of_bins(), time.perf_counter() - began))

    parameters.new_solution_callback = note
    began = time.perf_counter()
    peer.optimize(instance, parameters)
    return min(found, default=None)


def own_result(snapshot: Snapshot, book: Path, sheets: int | None) -> tuple[int, float]:
    """The sheets of a checked plan that matches the peer's, or of a one-second plan, and the time it took."""
    enough, reached = (sheets or 0) * snapshot.materials["HB-3.2"].boards[0].cost + 0.01, []

    def note(progress: Progress) -> None:
        if progress.cost <= enough:
            reached.append(progress)

    began = time.perf_counter()
    plan = planning.solve(
        snapshot, time_limit=SECONDS if sheets else 1, on_progress=note, should_stop=lambda: bool(reached)
    )
    took = time.perf_counter() - began
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder, "plant.toml")).write_text(
            '[saws.holzma]\nmax_head_cuts = 0\nunloading = "manual"'
        )
        return checked_figures(plan, book, Path(folder), config)["sheets"], took


def main() -> bool:
    say_what_is_skipped()
    met = []
    planning.compile_kernels()
    for name in ("case-study", "plant-24", "plant-60"):
        book = BOOKS / f"{name}.csv"
        snapshot = from_file(book, max_head_cuts=0, unloading="manual")
        if not met:  # Both run once untimed, to be warm.
            peer_result(snapshot, 1)
            planning.solve(snapshot, time_limit=1)
        theirs = peer_result(snapshot, SECONDS)
        sheets, took = own_result(snapshot, book, theirs and theirs[0])
        beside = (
            f"{theirs[0]} in {theirs[1]:.2f} s, ratio {took / theirs[1]:.3f}"
            if theirs
            else f"no plan in {SECONDS} s"
        )
        ahead = theirs is None or (sheets <= theirs[0] and took <= theirs[1] / 10)
        met.append(
            verdict(name, f"{sheets} sheets in {took:.3f} s; PackingSolver {beside}", "ratio <= 0.1", ahead)
        )
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
