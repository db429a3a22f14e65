"""Readying the planner leaves nothing to compile in the middle of a plan."""

import subprocess
import sys

from sawplan import planning

IN_A_NEW_PROCESS = """
from sawplan import planning
from sawplan.cutting.kernels import bounded, unbounded
from sawplan.planning.greedy.kernels import ranking
from sawplan.planning.sequencing.kernels import dispatch

print(planning.is_compiled())
planning.compile_kernels()
cutting = unbounded.best_unbounded, unbounded.best_grown, bounded.best_bounded
for entry in (*cutting, ranking.weigh_lines, ranking.rank_lines, ranking.most_value, dispatch.run_step):
    print(entry.stats.cache_hits.total(), entry.stats.cache_misses.total())
"""


def test_a_later_process_loads_every_kernel_from_the_cache():
    planning.compile_kernels()
    done = subprocess.run([sys.executable, "-c", IN_A_NEW_PROCESS], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["True", *["1 0"] * 7], done.stderr
