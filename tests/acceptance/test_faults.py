"""Each fault once. `benchmarks/faults.py` runs hundreds, and times the recoveries."""

import pytest

from tests.support.faults import FaultRun


@pytest.mark.slow
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_no_fault_loses_an_order_or_cuts_a_job_twice(request, tmp_path, database):
    postgres = request.getfixturevalue("postgres") if database == "postgresql" else None
    run = FaultRun(tmp_path, postgres, seed=1)
    assert run.run(len(run.faults)) == []
    assert len(run.recoveries) == len(run.faults)
    assert run.jobs_cut > 0
