"""Celery on Redis, set up to carry wake-ups and nothing else.

Leases, retries and timers are in SQL (`sawplan.store.plans.tasks`). So messages are gone once read,
have no results, and are simply sent again if no worker turns up.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import redis
from celery import Celery
from redis import ReadOnlyError, Redis
from redis.backoff import NoBackoff
from redis.connection import AbstractConnection
from redis.retry import Retry

from sawplan.errors import SawplanError
from sawplan_workers.redis_address import RedisAddress

if TYPE_CHECKING:  # A saw's agent loads this module, and starts sooner without the store.
    from sawplan.store.plans.tasks import Kind

SOCKET_SECONDS = 3


def queue(kind: "Kind") -> str:
    """Each kind has its own, so that an improvement never stands in front of a replan."""
    return f"sawplan:tasks:{kind}"


def task_name(kind: "Kind") -> str:
    return f"sawplan.{kind}"


class _LeavesAReplica(AbstractConnection):
    """After a failover the same address may lead to the new primary, but only on a new connection."""

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except ReadOnlyError as error:
            self.disconnect()  # type: ignore[no-untyped-call]
            raise redis.ConnectionError(str(error)) from None


class _Plain(_LeavesAReplica, redis.Connection):
    pass


class _Tls(_LeavesAReplica, redis.SSLConnection):
    pass


def connect(url: str) -> Redis:
    """A client that never retries by itself, since that could repeat an XADD."""
    address = RedisAddress.parse(url)
    options: dict[str, Any] = {"socket_timeout": SOCKET_SECONDS, "socket_connect_timeout": SOCKET_SECONDS}
    options |= address.options | (address.tls or {})
    options |= {"decode_responses": True, "protocol": 2, "retry": Retry(NoBackoff(), 0)}
    pool = redis.ConnectionPool(
        connection_class=_Tls if address.tls else _Plain,
        host=address.host,
        port=address.port,
        db=address.db,
        username=address.username,
        password=address.password,
        **options,
    )
    try:
        pool.connection_class(**pool.connection_kwargs)
    except TypeError as error:
        raise SawplanError(f"SAWPLAN_REDIS_URL has an option that is not known: {error}.") from None
    return Redis.from_pool(pool)


def create_app(url: str) -> Celery:
    address = RedisAddress.parse(url)
    app = Celery("sawplan", set_as_current=False)
    app.conf.update(
        # Unlike `broker_url`, these are not overruled by another program's CELERY_BROKER_URL.
        broker_read_url=address.for_celery,
        broker_write_url=address.for_celery,
        broker_use_ssl=address.tls,
        # A primary that becomes a replica answers with an error, on which a worker would otherwise end.
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            # With it, an acknowledgement that meets a dead Redis leaves a worker deaf for good.
            "ack_emulation": False,
            "socket_timeout": SOCKET_SECONDS,
            "socket_connect_timeout": SOCKET_SECONDS,
            "health_check_interval": 5,
            "max_retries": 0,
        },
    )
    return app


class Sender:
    """Wakes workers, over a connection that it replaces after any error."""

    def __init__(self, url: str) -> None:
        self._app = create_app(url)
        self._connection = self._app.connection_for_write()

    def send(self, kind: "Kind", saw: str, events: Sequence[int], plan: int | None) -> None:
        """The ids are there so that a worker's log lines can be matched with the daemon's."""
        message = {"saw": saw, "events": list(events), "plan": plan}
        try:
            self._app.send_task(
                task_name(kind), kwargs=message, queue=queue(kind), connection=self._connection
            )
        except Exception:
            self._connection.collect()
            self._connection = self._app.connection_for_write()
            raise


def depth(client: Redis, kind: "Kind") -> int:
    return client.llen(queue(kind))
