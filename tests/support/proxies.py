"""What a plant may put in front of its servers, on loopback ports."""

import asyncio
import ssl
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

from sawplan_daemon.supervise.ports import LOOPBACK


class Relay:
    """Passes TCP on to `target`, a port that a test may change, as a failover moves an address."""

    def __init__(self, target: int) -> None:
        self.target = target
        self.port = 0

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        async def copy(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
            with suppress(OSError):
                while data := await source.read(65536):
                    sink.write(data)
                    await sink.drain()
            sink.close()

        with suppress(OSError, asyncio.CancelledError):
            answers, requests = await asyncio.open_connection(LOOPBACK, self.target)
            await asyncio.gather(copy(reader, requests), copy(answers, writer))
        writer.close()


@contextmanager
def relay(target: int, certificate: Path | None = None) -> Iterator[Relay]:
    """With a certificate, it takes TLS and passes on plain text."""
    tls = None
    if certificate:
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(certificate, certificate.with_suffix(".key"))
    front = Relay(target)
    with asyncio.Runner() as runner:
        loop, over = runner.get_loop(), asyncio.Event()
        server = runner.run(asyncio.start_server(front.serve, LOOPBACK, 0, ssl=tls))
        front.port = server.sockets[0].getsockname()[1]
        thread = Thread(target=loop.run_until_complete, args=(over.wait(),))
        thread.start()
        try:
            yield front
        finally:
            loop.call_soon_threadsafe(over.set)
            thread.join()
            server.close()


def self_signed(file: Path, name: str = f"IP:{LOOPBACK}") -> Path:
    """A certificate for that name, with its key beside it."""
    command = [
        "openssl",
        "req",
        "-x509",
        "-nodes",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:prime256v1",
    ]
    command += ["-subj", "/CN=plant", "-addext", f"subjectAltName={name}"]
    subprocess.run(
        [*command, "-out", file, "-keyout", file.with_suffix(".key")], check=True, capture_output=True
    )
    return file
