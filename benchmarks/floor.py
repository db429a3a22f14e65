"""The floor model at length, with faults: `python -m benchmarks.floor`.

An ERP, a planner, an operator, a storekeeper, a clock and two saws act at random against a ledger of the real
floor, while transactions die half way, connections are lost and workers publish late.
"""

import argparse
import logging
import tempfile
import time
import traceback
from contextlib import ExitStack

import structlog

from benchmarks import live
from tests.support.floor_model import simulation
from tests.support.floor_model.floor import STEPS
from tests.support.servers import PostgresServer


def run(database: str, steps: int, seed: int) -> bool:
    with ExitStack() as stack:
        if database == "postgresql":
            stack.callback((postgres := PostgresServer()).close)
            url = postgres.new_database()
        else:
            url = f"sqlite:///{stack.enter_context(tempfile.TemporaryDirectory())}/sawplan.db"
        began = time.monotonic()
        try:
            tally = simulation.run(url, seed, steps)
        except Exception:
            print(f"{database}, seed {seed}: FAILED\n{traceback.format_exc()}")
            return False
    outcomes = ", ".join(f"{n} {what}" for what, n in sorted(tally.items()) if what not in _STEP_NAMES)
    print(f"{database}, seed {seed}: {steps} steps in {time.monotonic() - began:.0f} s, no promise broken")
    print(f"  {outcomes}")
    return True


_STEP_NAMES = {step.__name__ for step in STEPS}


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=10_000, help="on each database")
    parser.add_argument("--database", choices=live.DATABASES, help="only this one")
    parser.add_argument("--seed", type=int, nargs="+", default=[1])
    options = parser.parse_args()
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    databases = [options.database] if options.database else live.DATABASES
    met = [run(database, options.steps, seed) for database in databases for seed in options.seed]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
