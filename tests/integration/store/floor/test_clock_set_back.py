"""After a crash the clock is set back by hours, and every wait that was running seems hours long."""

from sawplan.store.access import leadership
from sawplan.store.floor import clock
from sawplan.store.plans import tasks
from tests.support.shop import SAW, line


def test_a_dead_daemon_does_not_keep_the_lead(shop):
    assert shop.do(leadership.claim, "dead")
    shop.wait(seconds=-1)
    assert not shop.do(leadership.claim, "next")
    shop.wait(hours=-3)
    assert shop.ask(leadership.leader) is None
    assert shop.do(leadership.claim, "next")


def test_a_dead_worker_does_not_keep_its_task(shop):
    shop.do(tasks.ask, SAW, "replan")
    for _ in range(3):  # Enough deaths to earn a pause as well.
        shop.wait(minutes=1)
        assert shop.do(tasks.take, SAW, "replan", "dead")
    shop.wait(hours=-3)
    shop.order(line("A/1"))
    assert shop.queue()


def test_a_failed_task_is_tried_again(shop):
    shop.do(tasks.ask, SAW, "replan")
    shop.do(tasks.fail, shop.do(tasks.take, SAW, "replan", "worker"), "a bug")
    assert shop.do(tasks.take, SAW, "replan", "worker") is None
    shop.wait(hours=-3)
    assert shop.do(tasks.take, SAW, "replan", "worker")


def test_the_job_on_the_saw_is_flagged_and_the_plan_follows_the_clock(shop):
    shop.order(line("A/1", quantity=20_000))
    started = shop.start_next()
    shop.wait(hours=-3)
    assert [job.id for job in shop.do(clock.follow)] == [started.id]
    shop.settle()
    assert shop.current().plan.runs[0].start == shop.now
    assert shop.erp.value("SELECT min(latency_seconds) FROM plans") >= 0
