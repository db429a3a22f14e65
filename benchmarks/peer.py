"""Sawplan beside PackingSolver, on the same work: `python -m benchmarks.peer [NAME...]`.

It needs Python 3.12 or later and `pip install -e '.[dev]' packingsolver`. With no heads and manual unloading,
the mill's saw solves PackingSolver's two-stage exact problem, horizontal first, on sizes with the kerf added.
With turned patterns and several parts to a section, it is the three-stage homogeneous one, either way first.
"""

import argparse
import tempfile
import time
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import psutil
from packingsolver import rectangleguillotine as peer

from benchmarks.checking import checked_figures, say_what_is_skipped
from benchmarks.live import verdict
from benchmarks.published import BEST_THREE_STAGE, PUBLIC, three_stage_settings
from sawplan import Plan, planning
from sawplan.cutting import Board
from sawplan.planning import Progress, Snapshot
from tests.support.books import from_file
from tests.support.paths import BOOKS

TWO_STAGE = '[saws.holzma]\nmax_head_cuts = 0\nunloading = "manual"'


class Result(NamedTuple):
    sheets: int
    processor_seconds: float
    seconds: float


def cases() -> dict[str, tuple[Path, str]]:
    own = {name: (BOOKS / f"{name}.csv", TWO_STAGE) for name in ("case-study", "plant-24", "plant-60")}
    published = BEST_THREE_STAGE if PUBLIC.is_dir() else ()
    return own | {name: (PUBLIC / f"{name}.csv", three_stage_settings(name)) for name in published}


def only_board(snapshot: Snapshot) -> Board:
    (board,) = snapshot.materials[snapshot.lines[0].material].boards
    return board


def run_peer(snapshot: Snapshot, results: Connection) -> None:
    """Send each complete plan's result, until it has proved one the best or is ended."""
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
    instance, parameters = builder.build(), peer.OptimizeParameters()
    parameters.verbosity_level = 0

    def note(output: peer.Output) -> None:
        if output.solution.full():
            results.send(Result(output.solution.number_of_bins(), *since(began)))

    parameters.new_solution_callback = note
    began = time.process_time(), time.perf_counter()
    peer.optimize(instance, parameters)


def since(began: tuple[float, float]) -> tuple[float, float]:
    return time.process_time() - began[0], time.perf_counter() - began[1]


def peer_result(snapshot: Snapshot, seconds: float, best_known: int) -> Result | None:
    """Its fewest sheets in this much processor time, and when it first had them.

    It runs in a process of its own, since its own limit goes by the clock, and so depends on the load.
    """
    context, found = get_context("fork"), []
    results, sender = context.Pipe(duplex=False)
    process = context.Process(target=run_peer, args=(snapshot, sender))
    process.start()
    try:
        while process.is_alive() and sum(psutil.Process(process.pid).cpu_times()[:2]) < seconds:
            if results.poll(0.1):
                found.append(results.recv())
                if found[-1].sheets <= best_known:
                    break
        if process.exitcode:
            raise SystemExit("PackingSolver failed.")
    finally:
        process.kill()
        process.join()
    while results.poll():
        found.append(results.recv())
    return min(found, default=None)


def own_result(snapshot: Snapshot, sheets: int, seconds: float) -> tuple[Plan, Result]:
    """A checked plan of no more sheets, or the best within the time limit."""
    enough, reached = sheets * only_board(snapshot).cost + 0.01, []

    def note(progress: Progress) -> None:
        if progress.cost <= enough:
            reached.append(progress)

    began = time.process_time(), time.perf_counter()
    plan = planning.solve(snapshot, time_limit=seconds, on_progress=note, should_stop=lambda: bool(reached))
    return plan, Result(plan.summary.sheets, *since(began))


def compare(name: str, book: Path, config: Path, seconds: float) -> bool:
    snapshot = from_file(book, config)
    bound = planning.solve(snapshot, work_limit=50).cost_bound or 0  # This also loads the kernels.
    best_known = BEST_THREE_STAGE.get(name) or round(bound / only_board(snapshot).cost)
    theirs = peer_result(snapshot, seconds, best_known)
    target, limit = (theirs.sheets, seconds) if theirs else (best_known, seconds / 15)
    plan, ours = own_result(snapshot, target, limit)
    checked_figures(plan, book, config.parent, config)
    measured = f"{ours.sheets} sheets in {ours.processor_seconds:.2f} s; PackingSolver "
    if theirs is None:
        ahead = ours.processor_seconds <= seconds / 10
        return verdict(name, f"{measured}no plan in {seconds:g} s", "ratio <= 0.1", ahead)
    ratios = ours.processor_seconds / theirs.processor_seconds, ours.seconds / theirs.seconds
    measured += f"{theirs.sheets} in {theirs.processor_seconds:.2f} s, "
    measured += f"ratio {ratios[0]:.3f}, by the clock {ratios[1]:.3f}"
    return verdict(name, measured, "ratio <= 0.1", ours.sheets <= theirs.sheets and max(ratios) <= 0.1)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=30, help="of processor time, for each book")
    options = parser.parse_args()
    names, known = options.names, cases()
    say_what_is_skipped("the published instances")
    if unknown := set(names) - known.keys():
        parser.error(f"there is no book {min(unknown)!r}")
    planning.compile_kernels()
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name in names or known:
            book, settings = known[name]
            (config := Path(folder, "plant.toml")).write_text(settings)
            met.append(compare(name, book, config, options.seconds))
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
