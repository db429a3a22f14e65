"""Changing the settings. Every version is kept, and every process reads the last from the database."""

from typing import Literal

from sqlalchemy import insert, select

from sawplan.settings import Settings
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import settings_versions
from sawplan.store.errors import Conflict
from sawplan.store.floor import jobs, operations, saws
from sawplan.store.history import events
from sawplan.store.orders import intake, lines

Source = Literal["file", "api", "default"]


def change(tx: Transaction, new: Settings, actor: str, source: Source = "api") -> bool:
    """Put settings in force, judge the lines by them and replan. Says whether they differed."""
    old, first = tx.settings, tx.settings_id is None
    if not first and new == old:
        return False
    for job in jobs.outstanding(tx):
        if job.state == "started" and job.saw not in new.saws:
            raise Conflict(
                "saw_busy", f"Saw {job.saw} is cutting job {job.id}; report it before removing the saw."
            )
    tx.execute(
        insert(settings_versions).values(at=tx.now, actor=actor, source=source, document=new.to_json())
    )
    tx.reread_settings()
    saws.register(tx)
    for name in old.saws:
        if name not in new.saws or new.saw(name).unloading != old.saw(name).unloading:
            saws.amend(tx, name, unloading=None)
        saws.amend(tx, name, prices={})
    for name in old.saws.keys() | new.saws.keys():
        operations.start_over(tx, name, "the settings changed")
    intake.review(tx, lines.where(tx, tables.lines.c.status.in_(("open", "held", "rejected"))))
    busy = lines.count(tx, "open")
    before, after = old.to_json(), new.to_json()
    detail = {"settings": tx.settings_id, "changed": [key for key in after if after[key] != before.get(key)]}
    replans = [state.name for state in saws.every(tx) if state.plan_id or state.name in busy]
    events.record(tx, "settings_changed", actor, detail=detail, replans=replans)
    return True


def adopt(tx: Transaction, from_file: Settings | None, actor: str) -> bool:
    """At a daemon's start. A file that is as it was last time does not undo changes made since."""
    if from_file is None:
        return tx.settings_id is None and change(tx, Settings(), actor, "default")
    versions = settings_versions.c
    last = select(versions.document).filter_by(source="file").order_by(versions.id.desc()).limit(1)
    document = tx.execute(last).scalar()
    if document is not None and Settings.from_json(document) == from_file:
        return False
    return change(tx, from_file, actor, "file")
