"""The saw's stream is a copy of the jobs table, whatever is done to it."""

import pytest

from sawplan.store.orders import editing
from sawplan_daemon.loop.stream import GROUP, Stream, key
from tests.support.shop import SAW, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
KEY = key(SAW)


@pytest.fixture
def stream(shop, redis):
    shop.order(line("A/1", quantity=9000))
    stream = Stream(redis.client, SAW, redeliver_seconds=0)
    stream.mirror(shop.queue())
    return stream


def read(redis, count=None):
    found = redis.client.xreadgroup(GROUP, "test", {KEY: ">"}, count=count)
    return [int(fields["job"]) for _, entries in found for _, fields in entries]


@pytest.mark.parametrize(
    "damage",
    [
        lambda client: None,
        lambda client: client.flushall(),
        lambda client: client.delete(KEY),
        lambda client: client.xtrim(KEY, 1, approximate=False),
        lambda client: client.xgroup_destroy(KEY, GROUP),
        lambda client: client.xadd(KEY, client.xrange(KEY)[0][1]),
        lambda client: client.xadd(KEY, {"stray": "entry"}),
    ],
    ids=["intact", "flushed", "deleted", "trimmed", "no group", "repeated", "stray"],
)
def test_each_released_job_is_there_once_and_in_order(shop, redis, stream, damage):
    damage(redis.client)
    stream.mirror(shop.queue())
    assert read(redis) == [job.id for job in shop.queue()]


def test_a_job_is_sent_again_until_it_is_claimed_and_never_after(shop, redis, stream):
    first, *rest = (job.id for job in shop.queue())
    for _ in range(2):
        assert read(redis, count=1) == [first]
        stream.mirror(shop.queue())

    shop.start_next()
    redis.client.flushall()
    stream.mirror(shop.queue())
    assert read(redis) == rest


def test_recalled_jobs_leave_nothing_behind(shop, redis, stream):
    read(redis)
    shop.do(editing.cancel, "A/1", "planner")
    stream.mirror(shop.queue())
    assert redis.client.xlen(KEY) == redis.client.xpending(KEY, GROUP)["pending"] == 0
