"""Named access tokens, and the browser sessions opened with them. Only hashes are stored."""

import hashlib
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import delete, insert, select, update

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import sessions, tokens
from sawplan.store.errors import Conflict, Invalid, NotFound
from sawplan.store.floor import saws
from sawplan.store.history import events

Role = Literal["viewer", "operator", "planner", "admin", "saw"]

ADMIN = "admin"
SESSION_LIFE = timedelta(days=30)

_LADDER: tuple[Role, ...] = ("viewer", "operator", "planner", "admin")
_NAME = re.compile(r"\w[\w.@-]{0,59}")
_ACTORS_WITHOUT_TOKENS = (events.SYSTEM, "sql")


@dataclass(frozen=True)
class Identity:
    """Who is calling. The name is what the history records."""

    name: str
    role: Role
    saw: str | None

    def may(self, least: Role) -> bool:
        """Each person's role may do all that those below it may. A saw is not on that ladder."""
        return self.role in _LADDER[_LADDER.index(least) :]


@dataclass(frozen=True)
class Token(Identity):
    """A token's record, without its secret."""

    created_at: datetime
    revoked_at: datetime | None


@dataclass(frozen=True)
class Directory:
    """Every token and session that is good at one moment, by its hash. It answers without the database."""

    tokens: Mapping[str, Identity]
    sessions: Mapping[str, Identity]

    def identify(self, secret: str) -> Identity | None:
        return self.tokens.get(_hash(secret))

    def identify_session(self, key: str) -> Identity | None:
        return self.sessions.get(_hash(key))


_LIVE = select(tokens.c.name, tokens.c.role, tokens.c.saw).where(tokens.c.revoked_at.is_(None))
_RECORDS = select(*(tokens.c[field.name] for field in fields(Token))).order_by(tokens.c.id)


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def create(tx: Transaction, name: str, role: Role, saw: str | None, actor: str) -> str:
    """Returns the secret, which cannot be had again."""
    if not _NAME.fullmatch(name):
        raise Invalid(f"{name!r} cannot name a token; use up to 60 letters, digits and . @ - _.")
    if name.lower() in _ACTORS_WITHOUT_TOKENS:
        raise Invalid(f"The history already uses {name!r} for changes made without a token; choose another.")
    if (role == "saw") != (saw is not None):
        raise Invalid("A token with the role `saw` must name its saw, and no other token may.")
    if saw is not None:
        saws.get(tx, saw)
    if tx.execute(_LIVE.where(tokens.c.name == name)).first():
        raise Conflict("name_taken", f"There is a token named {name} already; revoke it, or choose another.")
    secret = new_secret()
    tx.execute(insert(tokens).values(name=name, hash=_hash(secret), role=role, saw=saw, created_at=tx.now))
    events.record(tx, "token_created", actor, saw=saw, detail={"name": name, "role": role})
    return secret


def revoke(tx: Transaction, name: str, actor: str) -> Token:
    """Its sessions end with it."""
    found = tx.execute(_RECORDS.filter_by(name=name, revoked_at=None)).first()
    if found is None:
        raise NotFound(f"There is no token named {name!r} in use.")
    other_admins = _LIVE.where(tokens.c.role == "admin", tokens.c.name != name)
    if found.role == "admin" and not tx.execute(other_admins).first():
        raise Conflict("last_admin", f"{name} is the last admin token; create another before revoking it.")
    tx.execute(update(tokens).filter_by(name=name, revoked_at=None).values(revoked_at=tx.now))
    events.record(tx, "token_revoked", actor, saw=found.saw, detail={"name": name, "role": found.role})
    return replace(Token(*found), revoked_at=tx.now)


def every(tx: Transaction) -> list[Token]:
    return [Token(*row) for row in tx.execute(_RECORDS)]


def identify(tx: Transaction, secret: str) -> Identity | None:
    row = tx.execute(_LIVE.where(tokens.c.hash == _hash(secret))).first()
    return Identity(*row) if row else None


def directory(tx: Transaction) -> Directory:
    unexpired = _LIVE.add_columns(sessions.c.hash).join(sessions).where(sessions.c.expires_at > tx.now)
    queries = _LIVE.add_columns(tokens.c.hash), unexpired
    return Directory(*({row.hash: Identity(*row[:3]) for row in tx.execute(query)} for query in queries))


def any_admin(tx: Transaction) -> bool:
    return tx.execute(_LIVE.where(tokens.c.role == "admin")).first() is not None


def install_admin(tx: Transaction, secret: str) -> None:
    """Make this the token named `admin`, in place of any other. One that was revoked stays revoked."""
    if tx.execute(select(tokens.c.id).filter_by(hash=_hash(secret))).first() is None:
        tx.execute(update(tokens).filter_by(name=ADMIN, revoked_at=None).values(revoked_at=tx.now))
        tx.execute(insert(tokens).values(name=ADMIN, hash=_hash(secret), role="admin", created_at=tx.now))
        events.record(tx, "token_created", events.SYSTEM, detail={"name": ADMIN, "role": "admin"})


def open_session(tx: Transaction, name: str) -> str:
    """A key that stands in for the named token, so that a browser never keeps the token itself."""
    tx.execute(delete(sessions).where(sessions.c.expires_at <= tx.now))
    token_id = select(tokens.c.id).filter_by(name=name, revoked_at=None).scalar_subquery()
    key = new_secret()
    tx.execute(insert(sessions).values(hash=_hash(key), token_id=token_id, expires_at=tx.now + SESSION_LIFE))
    return key


def identify_session(tx: Transaction, key: str) -> Identity | None:
    unexpired = _LIVE.join(sessions).where(sessions.c.hash == _hash(key), sessions.c.expires_at > tx.now)
    row = tx.execute(unexpired).first()
    return Identity(*row) if row else None


def close_session(tx: Transaction, key: str) -> None:
    tx.execute(delete(sessions).filter_by(hash=_hash(key)))


def _hash(secret: str) -> str:
    # The secrets are long and random, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
