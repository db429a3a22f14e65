"""What the tests share. Each server is started once, and each test gets it empty."""

import gc
import os
import shutil
from functools import cache
from threading import Thread

import pytest
import structlog
from sqlalchemy import Engine, event

from tests.support.paths import memory_folder

WHERE_DATABASES_DIFFER = (
    "tests/integration/store/database/",
    "tests/integration/store/floor/test_reports.py",
    "tests/integration/store/orders/test_intake.py",
)
"""Elsewhere, the repeat of a test on PostgreSQL is left to `.ci/run`."""

WITHOUT_KERNELS = (
    "tests/acceptance/test_load.py",
    "tests/acceptance/test_secrets.py",
    "tests/integration/daemon/supervise/",
    "tests/integration/workers/",
    "tests/unit/formats/orders/",
    "tests/unit/settings/",
)
"""These run first, while the kernels compile."""


class CompiledStatements(dict):
    """One cache for every engine. SQLAlchemy's key begins with the engine's own dialect object."""

    def get(self, key):
        return super().get((key[0].name, *key[1:]))

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


def pytest_configure():
    gc.set_threshold(50_000)
    if folder := memory_folder():
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", folder)
    # By default a logged exception is drawn with all its frames' variables, which takes seconds.
    renderer = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
    structlog.configure([*structlog.get_config()["processors"][:-1], renderer])
    shared = CompiledStatements()
    event.listen(Engine, "engine_connect", lambda opened: opened.execution_options(compiled_cache=shared))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """The process that deals out the tests compiles the kernels, so that the others need not."""
    Thread(target=_load_kernels, daemon=True).start()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(WITHOUT_KERNELS))
    for item in items:
        options = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if "postgresql" in options and not item.nodeid.startswith(WHERE_DATABASES_DIFFER):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # Else each full collection walks every module.


def pytest_runtest_setup(item):
    if hasattr(item.config, "workerinput") and not item.nodeid.startswith(WITHOUT_KERNELS):
        _load_kernels()


@cache
def _load_kernels():
    """It waits for any process that is compiling them."""
    from sawplan_workers.worker import load_kernels

    load_kernels()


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


@pytest.fixture(scope="session")
def _migrated_sqlite(tmp_path_factory):
    path = tmp_path_factory.mktemp("migrated") / "sawplan.db"
    _migrate(f"sqlite:///{path}")
    return path


@pytest.fixture(scope="session")
def _migrated_postgres(postgres):
    _migrate(url := postgres.new_database())
    return url.rpartition("/")[2]


def _migrate(url):
    from tests.support.shop import Shop

    with Shop(url).database:
        pass


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind. For a `shop` it is a copy of a migrated one, which is far quicker."""
    for_shop = "shop" in request.fixturenames
    if request.param == "sqlite":
        if for_shop:
            shutil.copy(request.getfixturevalue("_migrated_sqlite"), tmp_path / "sawplan.db")
        return f"sqlite:///{tmp_path / 'sawplan.db'}"
    template = f"TEMPLATE {request.getfixturevalue('_migrated_postgres')}" if for_shop else ""
    postgres = request.getfixturevalue("postgres")
    url = postgres.new_database(template)
    request.addfinalizer(lambda: postgres.drop_database(url))
    return url


@pytest.fixture
def shop(database_url):
    from tests.support.shop import Shop

    shop = Shop(database_url)
    with shop.database:
        yield shop


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    from tests.support.browsing import CHROMIUM_OPTIONS

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        required = os.environ.get("SAWPLAN_REQUIRE_BROWSER") == "1"
        (pytest.fail if required else pytest.skip)("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_OPTIONS)
