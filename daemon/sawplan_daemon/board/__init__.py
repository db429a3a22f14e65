"""The operators' board: pages rendered here, whose script acts through the HTTP API."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from redis import Redis

from sawplan.store import Database
from sawplan_daemon.board.freshness import HealthCache
from sawplan_daemon.board.pages import (
    history,
    jobs,
    now,
    orders,
    plan,
    recovery,
    settings,
    shift,
    sign_in,
    stock,
    upload,
)
from sawplan_daemon.board.polling import Polls


def mount(app: FastAPI, database: Database, redis: Redis) -> None:
    app.state.health_cache = HealthCache(database, redis)
    app.state.polls = Polls(database, app.state.health_cache, app.state.traffic)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for page in (now, jobs, plan, orders, upload, stock, history, shift, settings, recovery, sign_in):
        app.include_router(page.router, include_in_schema=False)
