"""Celery and redis-py reach the same Redis in the same way, however its address is written."""

import shutil
from urllib.parse import urlsplit

import pytest
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

from sawplan.errors import SawplanError
from sawplan_workers import broker, presence
from tests.support.proxies import relay, self_signed


def sent_and_seen(url):
    broker.Sender(url).send("replan", "holzma", [], None)
    return broker.depth(broker.connect(url), "replan")


@pytest.mark.parametrize("ending", ["/3", "?db=3", "/0?db=3", "/3?client_name=mill&socket_timeout=2"])
def test_both_clients_use_the_same_database(redis, ending):
    assert sent_and_seen(redis.url.removesuffix("/0") + ending) == 1
    assert list(redis.client.info("keyspace")) == ["db3"]


def test_another_programs_celery_variable_is_ignored(redis, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", redis.url.removesuffix("/0") + "/5")
    assert sent_and_seen(redis.url) == 1


@pytest.mark.parametrize(
    ("password", "written"), [("a;b", "a;b"), ("a@b+c", "a@b+c"), ("a/b?#%", "a%2Fb%3F%23%25")]
)
def test_a_password_may_hold_any_character(redis, password, written):
    redis.client.execute_command("ACL", "SETUSER", "odd", "reset", "on", f">{password}", "~*", "+@all")
    assert sent_and_seen(f"redis://odd:{written}@127.0.0.1:{urlsplit(redis.url).port}/0") == 1


def test_a_wrong_password_is_in_no_message(redis):
    with pytest.raises(BrokerError) as raised:
        sent_and_seen(f"redis://:open;sesame@127.0.0.1:{urlsplit(redis.url).port}/0")
    assert "sesame" not in repr(raised.value)


@pytest.mark.parametrize(
    "url",
    [
        "redis://:1/sesame@mill.invalid/0",
        "redis://:sesame#1@mill.invalid/0",
        "redis://:sesame@mill.invalid/first",
        "redis://:sesame@mill.invalid/0?databse=1",
        "rediss://:sesame@mill.invalid/0?ssl_cert_reqs=maybe",
        "amqp://:sesame@mill.invalid",
    ],
)
def test_an_address_that_cannot_be_read_is_refused_without_quoting_it(url):
    with pytest.raises(SawplanError, match="SAWPLAN_REDIS_URL") as raised:
        broker.connect(url)
    assert "sesame" not in str(raised.value)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificates")
@pytest.mark.parametrize(
    ("name", "query", "accepted"),
    [
        ("IP:127.0.0.1", "?ssl_ca_certs={}", True),
        ("IP:127.0.0.1", "", False),
        ("DNS:another.invalid", "?ssl_ca_certs={}", False),
        ("DNS:another.invalid", "?ssl_cert_reqs=none", True),
    ],
)
def test_both_clients_check_the_certificate(redis, tmp_path, name, query, accepted):
    certificate, plain = self_signed(tmp_path / "redis.pem", name), urlsplit(redis.url)
    with relay(plain.port, certificate) as front:
        url = f"rediss://:{plain.password}@127.0.0.1:{front.port}/0{query.format(certificate)}"
        if accepted:
            assert sent_and_seen(url) == 1
        else:
            with pytest.raises(BrokerError, match="certificate"):
                broker.Sender(url).send("replan", "holzma", [], None)
            with pytest.raises(RedisError, match="certificate"):
                broker.connect(url).ping()


def test_a_worker_last_heard_before_the_clock_was_set_back_is_not_counted(redis):
    presence.announce(redis.client, "alive", ["replan"])
    redis.client.zadd("sawplan:workers:replan", {"dead": redis.client.time()[0] + 3600})
    assert presence.count(redis.client, "replan") == 1
