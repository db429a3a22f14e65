"""Two windows searched at once. Windows are made small here, so that a small backlog has several."""

import itertools
import random
import threading

import numpy as np
import pytest

from sawplan.planning import solve
from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.window_schedule import WindowSchedule, splice
from sawplan.planning.parameters import SolveParams
from sawplan.planning.sequencing.parameters import SequencingParams
from tests.support.books import line, mill

WINDOW = 10
PARAMS = SolveParams(sequencing=SequencingParams(window_lines=WINDOW))


@pytest.fixture
def snapshot():
    draw = random.Random(5)
    sizes = [(draw.randint(600, 2300), draw.randint(300, 1100)) for _ in range(48)]
    return mill(*(line(f"L{n}", *size, 2000, 2 + n // 4) for n, size in enumerate(sizes)))


def steps(snapshot):
    backlog = Backlog(snapshot)
    draft = greedy(backlog, PARAMS.greedy)
    schedule = WindowSchedule(backlog, draft, WINDOW, np.random.default_rng(0), threads=2)
    return backlog, draft, [schedule.next_windows(draft) for _ in range(20)]


def test_the_windows_of_a_step_share_no_line_and_no_generator_and_miss_no_run(snapshot):
    _, draft, taken = steps(snapshot)
    pairs = [step for step in taken if len(step) == 2]
    assert len(pairs) >= 10
    for front, back in pairs:
        assert not set(front.lines) & set(back.lines)
        assert front.backlog.generator is not back.backlog.generator
    assert {id(run) for step in taken for window in step for run in window.runs} == set(map(id, draft))


def test_the_later_window_allows_for_all_the_delay_that_the_earlier_may_cause(snapshot):
    backlog, _, taken = steps(snapshot)
    front, back = taken[0]
    delay = front.tail_deadline - front.seconds
    start = sum(run.seconds for run in back.before)
    closing = [j for j in back.lines if not back.open_after[j]]
    assert delay > 0
    assert back.due[closing] == pytest.approx(backlog.due[closing] - start - delay)


def test_changes_to_both_windows_are_kept_though_their_lengths_change(snapshot):
    _, draft, taken = steps(snapshot)
    front, back = taken[0]
    shorter, longer = [*front.before, "F", *front.after], [*back.before, *back.runs, "B", *back.after]
    between = draft[len(front.before) + len(front.runs) : len(back.before)]
    both = splice(draft, [(front, shorter), (back, longer)])
    assert both == [*front.before, "F", *between, *back.runs, "B", *back.after]


def test_two_threads_gain_stay_on_time_and_repeat_for_a_seed(snapshot):
    first, again = (solve(snapshot, work_limit=100, seed=3, params=PARAMS) for _ in range(2))
    assert first.runs == again.runs
    assert first.summary.late_lines == 0
    assert first.summary.cost < 0.99 * solve(snapshot, "greedy").summary.cost


def test_both_threads_stop_when_told_and_only_the_callers_thread_asks(snapshot):
    askers, idle = [], threading.active_count()

    def should_stop():
        if threading.active_count() > idle:  # The second thread has begun.
            askers.append(threading.current_thread())
        return len(askers) > 20

    plan = solve(snapshot, work_limit=10**9, should_stop=should_stop, params=PARAMS)
    assert set(askers) == {threading.current_thread()}
    assert plan.score <= solve(snapshot, "greedy").score


def test_an_interrupt_in_the_callers_thread_ends_both_threads(snapshot):
    idle, asked = threading.active_count(), itertools.count()

    def interrupt():
        if threading.active_count() > idle and next(asked) > 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(snapshot, work_limit=10**9, should_stop=interrupt, params=PARAMS)
    assert threading.active_count() == idle
