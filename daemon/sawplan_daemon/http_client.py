"""The one way in which the commands and the saw's agent reach the daemon."""

import ssl
from contextlib import suppress
from typing import Any

import httpx

from sawplan.errors import SawplanError

_CONNECT_SECONDS = 3


def connect(url: str, token: str, answer_seconds: float) -> httpx.Client:
    """It goes straight to the daemon, since a proxy named in the environment would be given the token."""
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        raise SawplanError("The token has characters that no token has; check SAWPLAN_TOKEN.")
    malformed = SawplanError("The daemon's address must look like http://HOST:8080 (SAWPLAN_URL).")
    if not url.startswith(("http://", "https://")):
        raise malformed
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if url.startswith("https"):
        tls.load_default_certs()  # The system's, which is where a plant puts its own.
    try:
        return httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(answer_seconds, connect=_CONNECT_SECONDS),
            verify=tls,
            trust_env=False,
        )
    except httpx.InvalidURL:
        raise malformed from None


def refusal_in(answer: httpx.Response) -> dict[str, Any] | None:
    """The API's `error`, or None if the answer is not Sawplan's: a proxy's errors may be JSON too."""
    with suppress(ValueError):
        match answer.json():
            case {"error": {"code": str(), "message": str(), "faults": list()} as error}:
                return dict(error)
    return None
