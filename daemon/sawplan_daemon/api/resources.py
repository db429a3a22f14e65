"""What `create_app` was given, as a route asks for it."""

from typing import Annotated

from fastapi import Depends, Request
from redis import Redis

from sawplan.store import Database


async def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


async def _redis(request: Request) -> Redis:
    redis: Redis = request.app.state.redis
    return redis


Db = Annotated[Database, Depends(_database)]
RedisClient = Annotated[Redis, Depends(_redis)]
