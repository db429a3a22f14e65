"""`sawplan daemon`, `worker` and `migrate`: the parts of `up`, one by one."""

import gc
from typing import Annotated, Literal

import typer

from sawplan_daemon.cli.options import Config
from sawplan_daemon.cli.places import HOST, PORT, Host, Place, Port, ServicePlace
from sawplan_daemon.cli.terminal import say

Queue = Literal["replan", "improve"]


def daemon(config: Config = None, *, place: Place, host: Host = HOST, port: Port = PORT) -> None:
    """Run the event loop and the HTTP API. A second daemon serves HTTP and stands by."""
    gc.disable()  # Until `serve` has loaded everything. Loading makes no garbage, and is a fifth quicker so.
    from sawplan_daemon.daemon import serve
    from sawplan_daemon.observe import logs

    logs.configure("daemon")
    serve(place.folder, config, host, port)


def worker(
    queue: Annotated[Queue | None, typer.Option(help="Take only this task. Without it, take both.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only ask whether a worker on this host is ready.")
    ] = False,
    *,
    place: ServicePlace,
) -> None:
    """Run one Celery worker. Start as many as you like, on any hosts; settings come from the database."""
    from sawplan.store.plans.tasks import KINDS
    from sawplan_daemon.observe import logs

    folder = place.folder
    if check:
        raise typer.Exit(_check(folder.redis_url()))
    logs.configure("worker")
    with folder.open_database() as database:
        redis_url = folder.redis_url()
        from sawplan_workers.worker import Worker

        Worker(database, redis_url, [kind for kind in KINDS if queue in (None, kind)]).run()


def migrate(place: ServicePlace) -> None:
    """Create the database's tables, or upgrade them to this version's."""
    from sawplan.store import Database
    from sawplan.store.database import schema

    folder = place.folder
    if folder.database_url() == folder.sqlite_url:
        folder.create()
    with Database(folder.database_url()) as database:
        say(f"The database {database} is at schema {schema.migrate(database)}.")


def _check(redis_url: str) -> int:
    from redis import RedisError

    from sawplan_workers import broker, presence

    try:
        ready = presence.on_this_host(broker.connect(redis_url))
    except RedisError as error:
        say(f"Redis does not answer: {error}")
        return 1
    say("A worker on this host is ready." if ready else "No worker on this host is ready.")
    return 0 if ready else 1
