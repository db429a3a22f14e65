"""`sawplan solve`: an order book in, a plan out, with no server."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Literal, get_args

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.exports import Exports
from sawplan_daemon.cli.offline import shop
from sawplan_daemon.cli.options import AsJson, Saw, Seed, check_seconds, moment
from sawplan_daemon.cli.terminal import compile_planner, console, note, print_json, say

if TYPE_CHECKING:
    from sawplan.cutting import Plan
    from sawplan.planning import Progress

NOT_ALL_PLANNED = 1

# The planner's own list would bring Numba with it, which `--help` should not wait for.
_Goal = Literal["balanced", "least-board", "fewest-late", "fewest-runs", "least-saw-time"]
_USUAL: _Goal = "balanced"


def solve(
    book: order_files.Book,
    *,
    config: shop.Config = None,
    boards: shop.Boards = None,
    kerf: shop.Kerf = None,
    trim: shop.Trim = None,
    method: Annotated[
        Literal["textbook", "greedy", "best"],
        typer.Option(help="best searches on from the greedy's plan; textbook is the published baseline."),
    ] = "best",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", callback=check_seconds, help="How long best may search.")
    ] = 10,
    work_limit: Annotated[
        int | None,
        typer.Option(
            min=0, metavar="STEPS", help="In place of the time limit; with a seed it repeats a plan."
        ),
    ] = None,
    seed: Seed = 0,
    start: Annotated[
        datetime | None,
        typer.Option(parser=moment, metavar="ISO", help="When the saw is free; without it, now."),
    ] = None,
    saw: Saw = None,
    alternatives: Annotated[
        bool,
        typer.Option(
            "--alternatives",
            help="Compare plans for least board, fewest late lines, fewest runs and least saw time. "
            "Each search gets the time limit, and each export is written for every plan.",
        ),
    ] = False,
    choose: Annotated[
        _Goal | None, typer.Option(help="Print and export only this one of the alternatives.")
    ] = None,
    as_json: AsJson = False,
    files: Exports,
    material: order_files.Material = None,
    layout: order_files.Layout,
) -> None:
    """Plan an order book, with no server.

    Exits 0 when every line is planned, 1 when some are rejected or short of boards, and 2 when the input
    cannot be read. Ctrl-C ends the search and gives the best plan so far.
    """
    from sawplan import solving
    from sawplan.formats.orders import OrderFileError
    from sawplan.formats.plan_json import plan_to_json
    from sawplan.settings import load_settings
    from sawplan_daemon.cli.plan_table import print_alternatives, print_plan, shortage_notes

    config = shop.settings_file(config)
    is_mill = config is None and not boards
    settings = load_settings(config)
    try:
        stocked = shop.plain_shop(settings, boards, {}) if boards else settings
        orders = order_files.read_book(book, stocked, material, layout, any_material=bool(boards))
    except OrderFileError as error:
        if is_mill and any(doubt.option == "material" for doubt in error.doubts):
            raise SawplanError(f"{error}\n{shop.NOT_THE_MILL}") from None
        raise
    if boards:
        settings = shop.plain_shop(
            settings, boards, {m.material: m.thickness for m in orders.understood.materials}
        )
    settings = shop.with_blade(settings, kerf, trim)
    if boards:
        note(shop.described(settings))
    for warning in settings.warnings():
        note(warning, "yellow")
    order_files.print_understanding(orders.understood, stderr=as_json)
    saw = settings.saw(saw or solving.only_saw(orders.lines, settings)).name
    if others := sum(settings.saw_for(line.material) != saw for line in orders.lines):
        note(f"{orders.name}: Left out for other saws: {others:,} of {len(orders.lines):,} lines.")
    shown, outputs = choose or _USUAL, {choose or _USUAL: files}
    if alternatives and not choose:
        outputs |= {goal: files.named(goal) for goal in get_args(_Goal) if goal != _USUAL}
    for output in outputs.values():
        output.prepare(book, config)
    compile_planner()
    with _interruption() as interrupted, _progress() as show:
        planner = solving.solve_alternatives if alternatives or choose else solving.solve
        found = planner(
            orders,
            settings,
            method=method,
            saw=saw,
            start=start,
            time_limit=time_limit,
            work_limit=work_limit,
            seed=seed,
            on_progress=show,
            should_stop=interrupted.is_set,
        )
    if interrupted.is_set():
        note("Interrupted; this is the best plan so far.")
    plans: dict[str, Plan] = dict(found.items()) if isinstance(found, dict) else {shown: found}
    plan = plans[shown]
    try:
        if as_json:
            every = {goal: plan_to_json(one) for goal, one in plans.items()} if alternatives else None
            print_json({**plan_to_json(plan), **({"alternatives": every} if every else {})})
        else:
            print_plan(plan, settings.zone, stations=settings.saw(plan.saw).stations > 0)
            if alternatives:
                say()
                print_alternatives(plans)
    finally:  # `| head` must not cost the files or the reasons, nor a full disk the printed plan.
        if plan.rejected:
            problems = orders.problems(plan.rejected[len(orders.rejections) :])
            note("\n".join(map(str, problems)), "red")
            if is_mill and (
                len(plan.rejected) > len(orders.rejections) or any(f.is_of_material for f in orders.faults)
            ):
                note(shop.NOT_THE_MILL, "yellow")
        if plan.short:
            note("\n".join(shortage_notes(plan)), "red")
        for goal, output in outputs.items():
            output.write(plans[goal], settings, title=Path(orders.name).stem)
    raise typer.Exit(NOT_ALL_PLANNED if plan.rejected or plan.short else 0)


@contextmanager
def _interruption() -> Iterator[Event]:
    """The first Ctrl-C sets the event; a second one ends the command as usual."""
    interrupted = Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _progress() -> Iterator[Callable[["Progress"], None] | None]:
    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield None
        return

    def show(progress: "Progress") -> None:
        gap = (
            f", {progress.cost / progress.cost_bound - 1:.2%} above the bound" if progress.cost_bound else ""
        )
        late = f", {progress.late_hours} late hours" if progress.late_hours else ""
        status.update(
            f"{progress.seconds:.0f} s: cost {progress.cost:.2f}{gap}{late}. Ctrl-C takes this plan."
        )

    with terminal.status("Planning") as status:
        yield show
