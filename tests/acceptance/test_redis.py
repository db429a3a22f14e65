"""A plant on a Redis that is run by someone else: with the manual's ACL, and through a failover."""

import re
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from tests.support.paths import ROOT
from tests.support.plant import Plant
from tests.support.proxies import relay
from tests.support.servers import RedisServer, eventually


@pytest.mark.slow
def test_the_documented_acl_suffices_and_every_process_follows_a_failover(tmp_path):
    manual = (ROOT / "docs" / "servers.md").read_text().replace("\\\n", " ")
    rules = re.findall(r"^ACL SETUSER .*$", manual, re.MULTILINE)
    with ExitStack() as stack:
        stack.callback((old := RedisServer(tmp_path / "old")).kill)
        stack.callback((new := RedisServer(tmp_path / "new")).kill)
        for server in (old, new):
            optional = [] if server.client.info()["redis_version"].startswith("7.0.") else ["+client|setinfo"]
            for rule in rules:
                server.client.execute_command(*rule.split(), *optional)
        address = stack.enter_context(relay(urlsplit(old.url).port))
        url = f"redis://sawplan:PASSWORD@127.0.0.1:{address.port}/1"
        database = f"sqlite:///{tmp_path / 'sawplan.db'}"
        plant = stack.enter_context(Plant(tmp_path, database, url, "planning.improve_seconds = 0.1"))
        plant.open(None)
        plant.environment["SAWPLAN_REDIS_URL"] = url.replace("sawplan:", "saw:")
        plant.start("saw", "saw", "--simulate", "--speed", "1e6")

        def denied():
            return [entry["object"] for server in (old, new) for entry in server.client.acl_log()]

        def cut(order):
            plant.erp.insert([(order, "1", "HB-3.2", 2032, 1219, 50)])
            eventually(lambda: denied() or plant.erp.statuses()[f"{order}/1"] == "completed", "the cut")
            assert denied() == []

        cut("BEFORE")
        # The old primary becomes a replica, and keeps its clients.
        old.client.replicaof("127.0.0.1", urlsplit(new.url).port)
        eventually(lambda: not plant.ready(), "the plant to say that it cannot plan")
        address.target = urlsplit(new.url).port
        cut("AFTER")
        eventually(plant.ready, "the plant to be ready again")
        assert plant.http.get("/metrics").is_success
        assert [plant.stop(name) for name in list(plant.processes)] == [0, 0, 0]
        assert denied() == []
