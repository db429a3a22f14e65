"""Time and memory of the order reader as its input grows: `python -m benchmarks.reading`.

`python -m benchmarks.reading speed` gives only the time for 50,000 rows.
Memory is how far the peak resident size of a fresh process rises while it reads, so calamine's counts too.
"""

import json
import multiprocessing
import random
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import xlsxwriter

from benchmarks.live import at_most
from sawplan.formats.orders import OrderFileError, load_orders
from sawplan.settings import Settings

HEADINGS = ["order", "line", "material", "length", "width", "quantity", "due", "customer"]
SIZES = (5_000, 12_500, 25_000, 50_000)
MOST_GROWTH = 1.5
"""Of the cost of a row, from the second size to the last."""

MOST_SECONDS = {".csv": 0.95, ".json": 0.95, ".xlsx": 1.2}
"""Of processor time, for the largest size."""
REPEATS = 3

Rows = list[list[object]]


def order_rows(count: int) -> Rows:
    draw = random.Random(count)
    return [
        [
            *(f"SO-{row // 5}", row % 5 + 1, "HB-3.2"),
            *(draw.randint(2000, 24_000) / 10, draw.randint(2000, 20_000) / 10, draw.randint(1, 5000)),
            *(str(date(2027, 1, 4) + timedelta(draw.randint(0, 300))), f"Móveis {row // 5}"),
        ]
        for row in range(count)
    ]


def write_csv(path: Path, rows: Rows) -> None:
    path.write_text("\n".join(";".join(map(str, row)) for row in [HEADINGS, *rows]), encoding="cp1252")


def write_json(path: Path, rows: Rows) -> None:
    path.write_text(json.dumps([dict(zip(HEADINGS, row, strict=True)) for row in rows]))


def write_xlsx(path: Path, rows: Rows) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate([HEADINGS, *rows]):
            sheet.write_row(number, 0, row)


def peak_megabytes() -> float:
    # getrusage would report the parent's peak, which a new process inherits.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def read(path: Path) -> tuple[int | None, float, float]:
    """Lines read, or None if the file was refused; processor seconds; megabytes."""
    settings, before, began = Settings(), peak_megabytes(), time.process_time()
    try:
        lines = len(load_orders(path, settings).rows)
    except OrderFileError:
        lines = None
    return lines, time.process_time() - began, peak_megabytes() - before


def measure(path: Path, write: Callable[[Path, Rows], None], count: int) -> tuple[float, float]:
    write(path, order_rows(count))
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        lines, seconds, megabytes = fresh.apply(read, [path])
    assert lines == (count if count <= SIZES[-1] else None)
    print(f"{path.suffix:6}{count:8,} rows{seconds:7.2f} s{megabytes:6.0f} MB{'' if lines else '  refused'}")
    return seconds / count, megabytes / count


def speed(path: Path, write: Callable[[Path, Rows], None]) -> bool:
    write(path, order_rows(SIZES[-1]))
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        counts, seconds, _ = zip(*fresh.map(read, [path] * REPEATS), strict=True)
    assert set(counts) == {SIZES[-1]}
    return at_most(f"{SIZES[-1]:,} rows of {path.suffix}", min(seconds), MOST_SECONDS[path.suffix], "s")


def growth(path: Path, write: Callable[[Path, Rows], None]) -> bool:
    costs = [measure(path, write, count) for count in SIZES]
    measure(path, write, 60_000)
    growths = [large / small for small, large in zip(costs[1], costs[-1], strict=True)]
    print(f"growth in the cost of a row: time x{growths[0]:.2f}, memory x{growths[1]:.2f}")
    return max(growths) <= MOST_GROWTH


def main() -> int:
    figures = [figure for figure in (speed, growth) if figure.__name__ in sys.argv[1:]] or [speed, growth]
    kinds = {"csv": write_csv, "json": write_json, "xlsx": write_xlsx}
    with tempfile.TemporaryDirectory() as folder:
        met = [figure(Path(folder, f"orders.{kind}"), kinds[kind]) for figure in figures for kind in kinds]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
