"""Servers for the tests that ask for them. Each is started once, and each test gets it empty."""

import os

import pytest


@pytest.fixture(scope="session")
def postgres_installed():
    from tests.support.servers import NO_POSTGRES, postgres_programs

    if postgres_programs() is None:
        required = os.environ.get("SAWPLAN_REQUIRE_POSTGRES") == "1"
        (pytest.fail if required else pytest.skip)(NO_POSTGRES)


@pytest.fixture(scope="session")
def postgres(postgres_installed):
    from tests.support.servers import PostgresServer

    server = PostgresServer()
    yield server
    server.close()


@pytest.fixture(scope="session")
def _redis(tmp_path_factory):
    from tests.support.servers import RedisServer

    server = RedisServer(tmp_path_factory.mktemp("redis"))
    yield server
    server.kill()


@pytest.fixture
def redis(_redis):
    """Has a `url` and a `client`."""
    _redis.client.flushall()
    return _redis


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'sawplan.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def shop(database_url):
    from tests.support.shop import Shop

    shop = Shop(database_url)
    with shop.database:
        yield shop
