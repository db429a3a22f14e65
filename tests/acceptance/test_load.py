"""A real daemon, with little memory and few files, under bodies and connections that are too much for it."""

import json
import resource
import socket
from contextlib import ExitStack

import psutil
import pytest

from tests.support.plant import Plant
from tests.support.servers import RedisServer

pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="the limits are set as on Linux")

SPARE_MEMORY = 400 * 2**20
JSON = {"Content-Type": "application/json"}
LINE = {"order": "SO", "line": "1", "material": "HB-3.2", "length": 900, "width": 600, "quantity": 5}


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("load")
    redis = RedisServer(folder / "redis")
    with Plant(folder, f"sqlite:///{folder / 'sawplan.db'}", redis.url) as plant:
        plant.command("migrate").check_returncode()
        plant.start("daemon", "daemon", "--port", str(plant.port))
        daemon = psutil.Process(plant.processes["daemon"].pid)
        daemon.rlimit(resource.RLIMIT_NOFILE, (256, 256))
        plant.wait_for_log("daemon", "listening")
        plant.http.post("/api/orders", json=[LINE]).raise_for_status()
        cap = daemon.memory_info().data + SPARE_MEMORY
        daemon.rlimit(resource.RLIMIT_DATA, (cap, cap))
        yield plant
    redis.kill()
    assert "MemoryError" not in (folder / "daemon.log").read_text()


def listed(item, count):
    return f"[{','.join([item] * count)}]"


def keyed(count):
    return "{" + ",".join(f'"k{number}":0' for number in range(count)) + "}"


WIDE = {
    "empty objects": lambda size: listed("{}", size // 3 - 1),
    "empty lists": lambda size: listed("[]", size // 3 - 1),
    "an object, and then empty lists": lambda size: "[{}," + listed("[]", size // 3 - 3)[1:],
    "as many objects as it may hold": lambda size: listed("{}", size // 49),
    "one object of many keys": lambda size: listed(keyed(size // 25), 1),
    "many objects of unknown keys": lambda size: listed(keyed(25), size // 650),
    "one wide value": lambda size: listed(
        json.dumps(LINE)[:-1] + f', "customer": {listed("[]", size // 50)}}}', 1
    ),
    "deep": lambda size: "[" * (size // 25),
}


@pytest.mark.parametrize("shape", WIDE)
@pytest.mark.parametrize("path", ["/api/orders", pytest.param("/api/orders/import", marks=pytest.mark.slow)])
def test_a_wide_body_is_refused_within_the_memory_cap(plant, path, shape):
    answer = plant.http.post(path, content=WIDE[shape](20_000_000), headers=JSON)
    assert answer.status_code in (400, 413, 422), answer.text[:300]
    assert len(answer.content) < 200_000


@pytest.mark.parametrize("route", ["POST /api/orders/promise", "POST /api/tokens", "PUT /api/settings"])
def test_so_is_one_on_a_route_with_a_smaller_limit(plant, route):
    for body in (keyed(90_000), keyed(40_000), listed(keyed(25), 1600)):
        answer = plant.http.request(*route.split(), content=body, headers=JSON)
        assert answer.status_code in (413, 422), answer.text[:300]


def test_commas_in_text_are_not_counted_as_values(plant):
    lines = [LINE | {"line": str(n), "order": "TRIAL", "customer": '\\",[{' * 20} for n in range(1500)]
    lines[700]["quantity"] = 0
    error = plant.http.post("/api/orders/promise", json=lines).json()["error"]
    assert [fault["where"] for fault in error["faults"]] == ["body[700].quantity"]


def test_a_large_sign_in_is_refused_unread(plant):
    with socket.create_connection(("127.0.0.1", plant.port), timeout=30) as caller:
        caller.sendall(b"POST /api/session HTTP/1.1\r\nHost: plant\r\nContent-Length: 5000\r\n\r\n")
        assert caller.recv(12) == b"HTTP/1.1 413"


@pytest.mark.parametrize(
    "sent",
    [
        b"",
        b"GET /healthz HTTP/1.1\r\nHo",
        b"POST /api/session HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n{",
    ],
    ids=["nothing", "half a head", "half a body"],
)
def test_idle_connections_beyond_the_daemons_files_lock_nobody_out(plant, sent):
    with ExitStack() as idle:
        for number in range(300):
            idle.enter_context(socket.create_connection(("127.0.0.1", plant.port), timeout=30)).sendall(sent)
            if number % 10 == 9:
                assert plant.http.get("/api/jobs", headers={"Connection": "close"}, timeout=20).is_success


def test_behind_a_tls_proxy_on_another_host_the_cookie_is_secure(plant):
    with socket.create_connection(("127.0.0.1", plant.port), 30, source_address=("127.0.0.2", 0)) as proxy:
        body = json.dumps({"token": plant.token})
        head = "Host: plant\r\nX-Forwarded-Proto: https\r\nContent-Type: application/json\r\n"
        head += f"Content-Length: {len(body)}"
        proxy.sendall(f"POST /api/session HTTP/1.1\r\n{head}\r\n\r\n{body}".encode())
        assert b"; Secure" in proxy.recv(4096)
