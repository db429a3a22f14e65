"""Two windows searched at once. Windows are made small here, so that a small backlog has several."""

import itertools
import random
import threading

import numpy as np
import pytest

from sawplan.planning import solve
from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.sweep import Sweep, spliced
from sawplan.planning.sequencing import sequence
from tests.support.books import line, mill

WINDOW = 10


@pytest.fixture
def snapshot(monkeypatch):
    monkeypatch.setattr(sequence, "_WINDOW_LINES", WINDOW)
    draw = random.Random(5)
    sizes = [(draw.randint(600, 2300), draw.randint(300, 1100)) for _ in range(48)]
    return mill(*(line(f"L{n}", *size, 2000, 2 + n // 4) for n, size in enumerate(sizes)))


def turns(snapshot):
    backlog = Backlog(snapshot)
    draft, sweep = greedy(backlog), Sweep(backlog, WINDOW, np.random.default_rng(0), lanes=2)
    return backlog, draft, [sweep.turn(draft) for _ in range(20)]


def test_the_windows_of_a_turn_share_no_line_and_no_generator_and_miss_no_run(snapshot):
    _, draft, taken = turns(snapshot)
    pairs = [turn for turn in taken if len(turn) == 2]
    assert len(pairs) >= 10
    for front, back in pairs:
        assert not set(front.lines) & set(back.lines)
        assert front.backlog.generator is not back.backlog.generator
    assert {id(cut) for turn in taken for window in turn for cut in window.runs} == set(map(id, draft))


def test_the_later_window_allows_for_all_the_delay_that_the_earlier_may_cause(snapshot):
    backlog, _, taken = turns(snapshot)
    front, back = taken[0]
    delay = front.tail_due - front.seconds
    start = sum(cut.seconds for cut in back.before)
    closing = [j for j in back.lines if not back.open_after[j]]
    assert delay > 0
    assert back.due[closing] == pytest.approx(backlog.due[closing] - start - delay)


def test_changes_to_both_windows_are_kept_though_their_lengths_change(snapshot):
    _, draft, taken = turns(snapshot)
    front, back = taken[0]
    shorter, longer = [*front.before, "F", *front.after], [*back.before, *back.runs, "B", *back.after]
    between = draft[len(front.before) + len(front.runs) : len(back.before)]
    both = spliced(draft, [(front, shorter), (back, longer)])
    assert both == [*front.before, "F", *between, *back.runs, "B", *back.after]


def test_two_lanes_gain_stay_on_time_and_repeat_for_a_seed(snapshot):
    first, again = (solve(snapshot, work_limit=100, seed=3) for _ in range(2))
    assert first.runs == again.runs
    assert first.summary.late_lines == 0
    assert first.summary.cost < 0.99 * solve(snapshot, "greedy").summary.cost


def test_both_lanes_stop_when_told_and_only_the_callers_thread_asks(snapshot):
    askers, idle = [], threading.active_count()

    def should_stop():
        if threading.active_count() > idle:  # The second lane has begun.
            askers.append(threading.current_thread())
        return len(askers) > 20

    plan = solve(snapshot, work_limit=10**9, should_stop=should_stop)
    assert set(askers) == {threading.current_thread()}
    assert plan.score <= solve(snapshot, "greedy").score


def test_an_interrupt_in_the_callers_thread_ends_both_lanes(snapshot):
    idle, asked = threading.active_count(), itertools.count()

    def interrupt():
        if threading.active_count() > idle and next(asked) > 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(snapshot, work_limit=10**9, should_stop=interrupt)
    assert threading.active_count() == idle
