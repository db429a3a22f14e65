"""Celery on Redis, set up to carry wake-ups and nothing else.

Leases, retries and timers are in SQL (`sawplan.store.tasks`). So messages are gone once read,
have no results, and are simply sent again if no worker turns up.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from celery import Celery
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from sawplan.errors import SawplanError

if TYPE_CHECKING:  # A saw's agent loads this module, and starts sooner without the store.
    from sawplan.store.plans.tasks import Kind

SOCKET_SECONDS = 3


def queue(kind: "Kind") -> str:
    """Each kind has its own, so that an improvement never stands in front of a replan."""
    return f"sawplan:tasks:{kind}"


def task_name(kind: "Kind") -> str:
    return f"sawplan.{kind}"


def connect(url: str) -> Redis:
    """A client that never retries by itself, since that could repeat an XADD."""
    try:
        if urlsplit(url).scheme in ("redis", "rediss"):
            return Redis.from_url(
                url,
                decode_responses=True,
                protocol=2,
                socket_timeout=SOCKET_SECONDS,
                socket_connect_timeout=SOCKET_SECONDS,
                retry=Retry(NoBackoff(), 0),
            )
    except ValueError:
        pass  # Its message may quote the password.
    raise SawplanError(
        "The address of Redis must look like redis://:PASSWORD@HOST:6379/0 (SAWPLAN_REDIS_URL)."
    )


def create_app(url: str) -> Celery:
    app = Celery("sawplan", broker=url, set_as_current=False)
    app.conf.update(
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


def send(app: Celery, kind: "Kind", saw: str, events: Sequence[int], plan: int | None) -> None:
    """The ids are there so that a worker's log lines can be matched with the daemon's."""
    app.send_task(
        task_name(kind), kwargs={"saw": saw, "events": list(events), "plan": plan}, queue=queue(kind)
    )


def depth(redis: Redis, kind: "Kind") -> int:
    return redis.llen(queue(kind))
