"""`sawplan daemon`, `worker` and `migrate`: the parts of `up`, one by one."""

import gc
from enum import StrEnum
from typing import Annotated

import typer

from sawplan_daemon.cli.options import Config
from sawplan_daemon.cli.places import DATA_DIR, HOST, PORT, DataDir, Host, Port
from sawplan_daemon.cli.terminal import say

# Only the daemon reads the file. The others accept it, so that one set of options serves for all.
UnusedConfig = Annotated[str | None, typer.Option("--config", hidden=True)]


class Queue(StrEnum):
    REPLAN = "replan"
    IMPROVE = "improve"


def daemon(config: Config = None, data_dir: DataDir = DATA_DIR, host: Host = HOST, port: Port = PORT) -> None:
    """Run the event loop and the HTTP API. A second daemon serves HTTP and stands by."""
    gc.disable()  # Until `serve` has loaded everything. Loading makes no garbage, and is a fifth quicker so.
    from sawplan_daemon.daemon import serve
    from sawplan_daemon.observe import logs
    from sawplan_daemon.supervise.data_folder import DataFolder

    logs.configure("daemon")
    serve(DataFolder(data_dir), config, host, port)


def worker(
    queue: Annotated[Queue | None, typer.Option(help="Take only this task. Without it, take both.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only ask whether a worker on this host is ready.")
    ] = False,
    data_dir: DataDir = DATA_DIR,
    config: UnusedConfig = None,
) -> None:
    """Run one Celery worker. Start as many as you like, on any hosts; settings come from the database."""
    from sawplan.store.plans.tasks import KINDS
    from sawplan_daemon.observe import logs
    from sawplan_daemon.supervise.data_folder import DataFolder

    folder = DataFolder(data_dir)
    if check:
        raise typer.Exit(_check(folder.redis_url()))
    logs.configure("worker")
    with folder.open_database() as database:
        redis_url = folder.redis_url()
        from sawplan_workers.worker import Worker

        Worker(database, redis_url, [kind for kind in KINDS if queue in (None, kind)]).run()


def migrate(data_dir: DataDir = DATA_DIR, config: UnusedConfig = None) -> None:
    """Create the database's tables, or upgrade them to this version's."""
    from sawplan.store import Database
    from sawplan.store.database import schema
    from sawplan_daemon.supervise.data_folder import DataFolder

    folder = DataFolder(data_dir)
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
