"""A reason's id and values are kept beside its English, which alone decides what it says."""

from datetime import date

import numpy as np
import pytest
from sqlalchemy import func, select

from sawplan.formats.reasons import translate
from sawplan.store.database import tables
from sawplan.store.floor import jobs
from sawplan.store.history import listings
from sawplan.store.orders import editing
from sawplan.store.upkeep import archive, backup
from sawplan.wording import figure, joined, phrase
from tests.support.shop import line

RECALL = "a linha A/1 mudou: foi cancelada"


@pytest.fixture
def recalled(shop):
    shop.order(line("A/1"))
    job = shop.queue()[0]
    shop.do(editing.cancel, "A/1", "ada")
    return job.id


def told(database, job):
    """By the job and by its event."""
    with database.read() as tx:
        (event,) = listings.event_page(tx, job=job, kind="job_recalled").items
        return {translate(text, "pt-BR") for text in (jobs.get(tx, job).note, event.detail["reason"])}


def test_every_kind_of_value_comes_back(shop, recalled):
    values = [
        figure(np.int64(1500)),
        2.5,
        "2.5\n{}",
        1500,
        figure(date(2027, 4, 3), "%B"),
        phrase("it is empty."),
    ]
    shop.do(jobs.amend, recalled, note=joined("|", values))
    note = shop.ask(jobs.get, recalled).note
    assert note == "1,500|2.5|2.5\n{}|1500|April|it is empty."
    assert translate(note, "pt-BR") == "1.500|2,5|2.5\n{}|1500|abril|o arquivo está vazio."


@pytest.mark.parametrize(
    ("change", "english"),
    [
        ("note_phrase = NULL", "line A/1 changed: it was cancelled"),
        ("note = 'it was rushed'", "it was rushed"),
    ],
)
def test_a_reason_with_no_id_of_its_own_is_shown_as_it_is_stored(shop, recalled, change, english):
    shop.erp.run(f"UPDATE jobs SET {change}")
    assert told(shop.database, recalled) == {english, RECALL}


def test_a_reason_can_be_selected_under_a_label_and_in_an_expression(shop, recalled):
    note = tables.jobs.c.note
    inner = select(note).filter_by(id=recalled).subquery()
    with shop.database.read() as tx:
        for column in (inner.c.note, inner.c.note.label("why"), func.max(inner.c.note)):
            assert tx.execute(select(column)).scalar_one() == "line A/1 changed: it was cancelled"


def test_a_backup_and_an_archive_keep_the_ids(shop, recalled, tmp_path):
    shop.wait(days=1)
    backup.back_up(shop.database, tmp_path / "backup.db")
    archive.archive(shop.database, shop.now, tmp_path / "archive.db")
    for name in ("backup.db", "archive.db"):
        with archive.opened(tmp_path / name) as file:
            assert told(file, recalled) == {RECALL}
