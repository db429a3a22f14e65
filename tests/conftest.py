"""Servers for the tests that ask for them. Each is started once, and each test gets it empty."""

import pytest


@pytest.fixture(scope="session")
def postgres():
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
