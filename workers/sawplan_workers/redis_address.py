"""The address of Redis, read once.

Celery and redis-py each have rules of their own for a URL. They differ on `?db=`, on `;` in a password and
on whether `rediss://` checks the certificate, so both are given what is read here.
"""

import ssl
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import quote, urlsplit

from redis.connection import parse_url

from sawplan.errors import SawplanError

_CHECKS = {"none": ssl.CERT_NONE, "optional": ssl.CERT_OPTIONAL, "required": ssl.CERT_REQUIRED}
_MALFORMED = (
    "The address of Redis must look like redis://:PASSWORD@HOST:6379/0 (SAWPLAN_REDIS_URL). "
    "In the password, write / as %2F, ? as %3F and # as %23."
)


@dataclass(frozen=True)
class RedisAddress:
    host: str
    port: int
    db: int
    username: str | None
    password: str | None = field(repr=False)
    tls: dict[str, Any] | None = field(repr=False)
    """redis-py's `ssl_` options; None for plain TCP."""
    options: dict[str, Any] = field(repr=False)
    """The rest of the query, such as `client_name`."""

    @classmethod
    def parse(cls, url: str) -> Self:
        try:
            parts = urlsplit(url)
            given: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
            check = _CHECKS[given.pop("ssl_cert_reqs", "required").lower().removeprefix("cert_")]
            int(parts.path.strip("/") or 0)
        except (ValueError, KeyError):
            raise SawplanError(_MALFORMED) from None  # The error's own message may quote the password.
        # An @ past the host is the end of a password that a / or a # has cut in two.
        split_password = "@" in url and "@" not in parts.netloc and "password" not in given
        if parts.scheme not in ("redis", "rediss") or split_password:
            raise SawplanError(_MALFORMED)
        given.pop("connection_class", None)
        tls = {"ssl_cert_reqs": check, "ssl_check_hostname": check != ssl.CERT_NONE}
        tls |= {name: given.pop(name) for name in list(given) if name.startswith("ssl_")}
        return cls(
            host=given.pop("host", "localhost"),
            port=int(given.pop("port", 6379)),
            db=given.pop("db", 0),
            username=given.pop("username", None),
            password=given.pop("password", None),
            tls=tls if parts.scheme == "rediss" else None,
            options=given,
        )

    @property
    def for_celery(self) -> str:
        """With nothing left in it that could be read two ways. TLS is a setting of its own there."""
        login = ":".join(quote(part or "", safe="") for part in (self.username, self.password))
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"redis://{login}@{host}:{self.port}/{self.db}"
