"""Faults against real processes while orders flow, then an audit: `python -m benchmarks.faults`.

A dead worker or daemon is waited out for one lease. The run shortens that from the default of 6 s to
fit in more faults; `--lease 6` measures recovery as a plant would see it.
"""

import argparse
import statistics
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks import live
from tests.support.faults import FaultRun
from tests.support.servers import PostgresServer

BEYOND_THE_LEASE_SECONDS = 2


def run(database: str, count: int, options: argparse.Namespace) -> bool:
    with ExitStack() as stack:
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / database).mkdir(parents=True)
        postgres = PostgresServer(durable=True) if database == "postgresql" else None
        if postgres:
            stack.callback(postgres.close)
        faults = FaultRun(folder / database, postgres, options.seed, options.lease)
        findings = faults.run(count, lambda *_: print(".", end="", file=sys.stderr, flush=True))
    print(f"\n{database}: {count} faults, {len(faults.accepted)} orders, {faults.jobs_cut} jobs cut")
    limit = options.lease + BEYOND_THE_LEASE_SECONDS
    met = [
        live.verdict(
            name.replace("_", " "),
            f"{len(seconds)} times; resumed in {statistics.median(seconds):.1f} s, worst {max(seconds):.1f}",
            f"<= {limit:g} s",
            max(seconds) <= limit,
        )
        for name, seconds in sorted(faults.recoveries.items())
    ]
    audit = f"{len(findings)} findings; at most {faults.most_stacks} stacks open"
    met.append(live.verdict("lost, short, over or cut twice", audit, "none", not findings))
    for finding in findings:
        print(f"  {finding}")
    return all(met)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="in all, shared among the databases")
    parser.add_argument("--database", choices=live.DATABASES, help="only this one")
    parser.add_argument("--lease", type=float, default=2, help="seconds")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the logs here")
    options = parser.parse_args()
    databases = [options.database] if options.database else live.DATABASES
    met = [run(database, options.faults // len(databases), options) for database in databases]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
