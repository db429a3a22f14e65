"""Named access tokens. Only their hashes are stored."""

import hashlib
import secrets
from dataclasses import dataclass

from sqlalchemy import insert, select, update

from sawplan.store.database import Transaction
from sawplan.store.tables import tokens

ADMIN = "admin"


@dataclass(frozen=True)
class Identity:
    name: str
    role: str
    saw: str | None


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def identify(tx: Transaction, secret: str) -> Identity | None:
    live = select(tokens.c.name, tokens.c.role, tokens.c.saw).filter_by(hash=_hash(secret), revoked_at=None)
    row = tx.execute(live).first()
    return Identity(*row) if row else None


def any_admin(tx: Transaction) -> bool:
    return tx.execute(select(tokens.c.id).filter_by(role="admin", revoked_at=None)).first() is not None


def install_admin(tx: Transaction, secret: str) -> None:
    """Make this the token named `admin`, in place of any other. One that was revoked stays revoked."""
    if tx.execute(select(tokens.c.id).filter_by(hash=_hash(secret))).first() is None:
        tx.execute(update(tokens).filter_by(name=ADMIN, revoked_at=None).values(revoked_at=tx.now))
        tx.execute(insert(tokens).values(name=ADMIN, hash=_hash(secret), role="admin", created_at=tx.now))


def _hash(secret: str) -> str:
    # The secrets are long and random, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
