"""The folder bridge behind a proxy that sometimes answers in the daemon's place."""

import shutil
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Event, Thread, Timer
from urllib.parse import urlsplit

import httpx
import pytest

from sawplan.store.access import tokens
from sawplan.store.floor import reports
from sawplan_daemon.saw import claims
from sawplan_daemon.saw.claims import Claims
from sawplan_daemon.saw.folder import WatchedFolder
from tests.support.http import serving
from tests.support.proxies import relay, self_signed
from tests.support.shop import SAW, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

OTHERS_ANSWERS = [
    (404, b"404 page not found"),
    (404, b'{"error": {"code": 404, "message": "no upstream"}}'),
    (403, b"Forbidden"),
    (302, b""),
    (200, b"<html>Sign in to the network</html>"),
    (200, b"{}"),
    None,  # The daemon's own answer, to a path that the proxy has rewritten.
]


@pytest.fixture
def daemon(shop, redis, monkeypatch):
    monkeypatch.setattr(claims, "_RETRY_SECONDS", 0)
    shop.order(line("A/1"))
    with serving(shop.database, redis.client) as url:
        yield url


@pytest.fixture
def token(shop):
    return shop.do(tokens.create, "bridge", "saw", SAW, "test")


@contextmanager
def unreliable_proxy(daemon):
    """It gives each of the other answers before it passes one request on."""
    passed = []

    class Proxy(BaseHTTPRequestHandler):
        turn = 0

        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            faults, Proxy.turn = (
                OTHERS_ANSWERS[Proxy.turn :][:1],
                (Proxy.turn + 1) % (len(OTHERS_ANSWERS) + 1),
            )
            if faults and faults[0]:
                status, content = faults[0]
            else:
                path = f"/sawplan{self.path}" if faults else self.path
                real = upstream.request(self.command, path, content=body, headers=dict(self.headers))
                status, content = real.status_code, real.content
                passed.extend([] if faults else [path])
            self.send_response(status)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = answer

    with (
        httpx.Client(base_url=daemon, trust_env=False) as upstream,
        HTTPServer(("127.0.0.1", 0), Proxy) as server,
    ):
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", passed
        server.shutdown()


def test_no_answer_but_sawplans_allows_a_cut_or_drops_a_job(shop, daemon, token, tmp_path):
    folder, job, stop = tmp_path / "watched", shop.queue()[0], Event()
    folder.mkdir()
    with unreliable_proxy(daemon) as (url, passed):
        calls = Claims(url, token, stop)
        assert calls.claim(job.id)
        assert passed == [f"/api/jobs/{job.id}/start"]

        (folder / f".{SAW}.{job.id}.draft").touch()
        (folder / f".{SAW}.999.draft").touch()  # Of a job that Sawplan itself does not know.
        WatchedFolder(folder, SAW, calls).resume(stop)
        (written,) = folder.iterdir()
        assert (written.name, written.read_bytes()[:7]) == ("J0000001.ptx", b"HEADER,")

        calls.report(job.id, "done", {})
        assert shop.line("A/1").cut > 0
        assert not calls.claim(job.id)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_the_agent_trusts_the_systems_certificates_and_uses_no_proxy(daemon, token, tmp_path, monkeypatch):
    certificate, stop = self_signed(tmp_path / "plant.pem"), Event()
    give_up = Timer(30, stop.set)
    give_up.start()
    with unreliable_proxy(daemon) as (proxy, _), relay(urlsplit(daemon).port, certificate) as front:
        for name in ("NO_PROXY", "no_proxy"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("https_proxy", proxy)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))  # Where OpenSSL looks for the system's.
        assert Claims(f"https://127.0.0.1:{front.port}", token, stop).claim(1)
    give_up.cancel()


def test_a_job_that_is_put_back_and_claimed_again_is_not_written_twice(shop, daemon, token, tmp_path):
    folder, job, stop = tmp_path / "watched", shop.queue()[0], Event()
    folder.mkdir()
    calls = Claims(daemon, token, stop)
    bridge, imported = WatchedFolder(folder, SAW, calls), []
    stop.set()  # So that the bridge does not wait for a report.
    for _ in range(2):
        assert calls.claim(job.id)
        bridge.cut(job.body, stop)
        for file in list(folder.iterdir()):
            imported.append(file.name)
            file.unlink()
        shop.do(reports.put_back, job.id, "operator")
    assert imported == ["J0000001.ptx"]
