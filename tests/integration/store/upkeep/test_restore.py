"""After a restore no job has an old number, and nothing is cut until a person has counted."""

import shutil
import sqlite3
import stat
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from threading import Event, Thread

import pytest
from sqlalchemy import select

from sawplan.errors import SawplanError
from sawplan.formats.ptx import job_name
from sawplan.store import Conflict, Database, Invalid, NotFound
from sawplan.store.access import leadership, tokens
from sawplan.store.database import feeds, schema
from sawplan.store.database.tables import metadata
from sawplan.store.floor import pallets, reports
from sawplan.store.orders import editing
from sawplan.store.upkeep import confirmation, files, restore
from sawplan.store.upkeep.backup import back_up
from tests.support.erp import Erp
from tests.support.shop import SAW, Shop, line

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


class NewMachine(Shop):
    """Nothing is left of the plant but a backup."""

    def __init__(self, url, file, now, folder):
        self.now, self.erp = now, Erp(url)
        self.database = Database(url, clock=lambda: self.now)
        restore.restore(self.database, file, folder)


@pytest.fixture
def shop(shop):
    shop.configure("daemon.job_minutes = 5")
    shop.erp.run(
        "INSERT INTO board_stock (material, length, width, quantity) VALUES ('HB-3.2', 4880, 2170, 9000)"
    )
    shop.order(line("A/1", quantity=3000), line("B/1", 900, 600, 3000, customer="Móveis ☃"))
    shop.cut_next()
    return shop


@pytest.fixture
def backup(shop, tmp_path):
    return back_up(shop.database, tmp_path / "a backup?#%41.db")


def rows(database):
    with database.read() as tx:
        return {t.name: tx.execute(select(t).order_by(*t.primary_key)).all() for t in metadata.sorted_tables}


def counts(shop):
    return dict(shop.erp.run("SELECT line, cut FROM line_progress"))


def confirm(shop, **cut):
    shop.do(confirmation.confirm, {f"{order}/1": count for order, count in cut.items()}, "planner")
    shop.settle()


def last_job(shop):
    return shop.erp.value("SELECT max(id) FROM jobs")


def test_a_backup_holds_every_row_and_only_its_owner_can_read_it(shop, backup):
    with files.reading(backup) as copy:
        assert rows(copy) == rows(shop.database)
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    assert [file.name for file in backup.parent.glob("*backup*")] == [backup.name]
    with pytest.raises(Invalid, match="exists already"):
        back_up(shop.database, backup)
    assert back_up(shop.database, backup.parent) != back_up(shop.database, backup.parent)


def test_a_backup_ends_on_a_database_that_is_never_quiet(shop, tmp_path):
    stop, writing = Event(), Event()

    def write():
        for number in range(10**6):
            shop.erp.insert([(order, str(number), "HB-3.2", 800, 600, 5) for order in "XY"])
            writing.set()
            if stop.is_set():
                return

    (erp := Thread(target=write)).start()
    try:
        assert writing.wait(30)
        file = back_up(shop.database, tmp_path)
    finally:
        stop.set()
        erp.join()
    with closing(sqlite3.connect(file)) as copy:
        found = dict(copy.execute("SELECT order_no, count(*) FROM order_lines GROUP BY order_no"))
        (told,) = copy.execute("SELECT count(*) FROM events WHERE handled_at IS NULL").fetchone()
    assert found["X"] == found["Y"] == told / 2


def test_nothing_is_released_or_cut_twice_after_a_restore(shop, backup, tmp_path):
    waiting = shop.queue()[0].id
    secret = shop.do(tokens.create, "later", "viewer", None, "test")
    for _ in range(2):
        shop.cut_next()
    shop.order(line("C/1", quantity=10))
    really, used = counts(shop), last_job(shop)

    outcome = restore.restore(shop.database, backup, tmp_path)
    with files.reading(outcome.replaced) as kept, kept.read() as tx:
        assert tokens.identify(tx, secret)
    shop.settle()
    assert shop.queue() == [] and shop.current().plan.runs
    with pytest.raises(Conflict, match="restored from a backup"):
        shop.do(reports.start, waiting, "saw")
    found = shop.ask(confirmation.outlook)
    assert found.lost == ["C/1"]
    assert {count.line: count.cut for count in found.lines} | {"C/1": 0} == really
    assert sum(really.values()) > sum(counts(shop).values())

    shop.order(line("C/1", quantity=10))
    assert shop.queue() == []
    confirm(shop, C=10)
    assert counts(shop) == really | {"C/1": 10} and shop.line("C/1").status == "completed"
    assert shop.ask(pallets.standing, SAW) == []
    assert min(shop.queue()[0].id, shop.queue()[0].sequence) > used
    with pytest.raises(NotFound):
        shop.do(reports.done, used, "saw")
    shop.cut_all()
    made = "SELECT coalesce(sum(cut), 0) FROM job_lines WHERE line = ? AND job_id > ?"
    assert all(3000 <= really[name] + shop.erp.value(made, name, used) <= 3030 for name in ("A/1", "B/1"))
    with pytest.raises(Conflict, match="No restore"):
        confirm(shop)


def test_the_same_backup_twice_gives_other_numbers_and_forgets_no_count(shop, backup, tmp_path):
    for _ in range(2):
        shop.cut_next()
        really, used = counts(shop), last_job(shop)
        for _ in range(2):
            restore.restore(shop.database, backup, tmp_path)
            Path(f"{backup}.restored").unlink()
        confirm(shop)
        assert shop.queue()[0].id > used and counts(shop) == really


@sqlite_only
def test_nor_are_numbers_reused_when_all_but_the_backups_is_lost(shop, backup, tmp_path):
    shop.wait(days=2)
    later = back_up(shop.database, tmp_path / "later.db")
    elsewhere = shutil.copy(backup, tmp_path / "elsewhere.db")
    used, now = last_job(shop), shop.now
    # At once; then from a copy, and from a later backup, neither of which knows of the restores before.
    for number, (file, hours) in enumerate([(backup, 0), (backup, 0), (elsewhere, 4), (later, 1)]):
        now += timedelta(hours=hours)
        plant = NewMachine(f"sqlite:///{tmp_path / str(number)}", file, now, tmp_path)
        confirm(plant)
        assert plant.queue()[0].id > used
        used = last_job(plant)
    assert len({job_name(job)[:8] for job in (9_999_999, 10_000_000, 10_000_001)}) == 3


def test_a_plant_moves_to_the_other_kind_of_database(shop, tmp_path, postgres):
    shop.erp.run("ALTER TABLE order_lines ADD COLUMN \"Their ref:\" TEXT DEFAULT 'theirs'")
    shop.erp.insert([("UNREAD", "1", "HB-3.2", 800.5, 600, 5)])
    url = postgres.new_database() if shop.erp.on_sqlite else f"sqlite:///{tmp_path / 'moved.db'}"
    moved = NewMachine(url, back_up(shop.database, tmp_path), shop.now, tmp_path)
    with moved.database:
        before, after = rows(shop.database), rows(moved.database)
        assert all(before[name] == after[name] for name in ("order_lines", "lines", "plans", "job_lines"))
        assert moved.erp.run('SELECT DISTINCT "Their ref:" FROM order_lines') == [("theirs",)]
        moved.take_in()
        on_hand = "SELECT max(on_hand) FROM stock_levels"
        assert moved.erp.value(on_hand) == shop.erp.value(on_hand) < 9000
        moved.erp.insert([("NEW", "1", "HB-3.2", 800, 600, 5)])
        confirm(moved)
        moved.cut_all()
        assert moved.erp.statuses() == dict.fromkeys(("A/1", "B/1", "UNREAD/1", "NEW/1"), "completed")


def test_rows_that_only_the_erps_own_table_could_hold_survive(shop, tmp_path, postgres):
    columns = ("order_no", "line_no", "material", "length", "width", "quantity")
    with shop.erp.transaction() as run:
        run("DROP TABLE order_lines")
        run(f"CREATE TABLE order_lines ({', '.join(f'{name} text' for name in columns)})")
        run("INSERT INTO order_lines VALUES ('A', '1', 'HB-3.2', '1200', '700', '3000')")
        run("INSERT INTO order_lines VALUES ('BAD', '1', 'HB-3.2', 'long', '1', '1')")
        run("INSERT INTO order_lines (line_no) VALUES ('2')")
    moved = NewMachine(postgres.new_database(), back_up(shop.database, tmp_path), shop.now, tmp_path)
    with moved.database:
        confirm(moved)
        assert moved.ask(feeds.faults) == {}
        assert (moved.line("A/1").status, moved.line("BAD/1").status) == ("open", "rejected")
        assert moved.erp.value("SELECT count(*) FROM order_lines") == 3


@sqlite_only
def test_a_job_that_was_on_the_saw_is_reported_first_and_counts_once(shop, tmp_path):
    job = shop.start_next()
    file = back_up(shop.database, tmp_path)
    shop.do(reports.done, job.id, "saw")
    really = counts(shop)
    restore.restore(shop.database, file, tmp_path)
    with pytest.raises(Conflict, match=f"Job {job.id} was on the saw"):
        confirm(shop)
    shop.do(reports.done, job.id, "saw")
    with pytest.raises(Invalid, match="30000 cannot have been cut"):
        confirm(shop, A=30_000)
    with pytest.raises(NotFound, match="add it again"):
        confirm(shop, Z=1)
    confirm(shop)
    assert counts(shop) == really


def test_a_hold_stays_and_a_revoked_token_does_not_come_back(shop, tmp_path):
    secret = shop.do(tokens.create, "gone", "planner", None, "test")
    shop.do(editing.hold, "B/1", "planner")
    file = back_up(shop.database, tmp_path)
    shop.do(tokens.revoke, "gone", "test")
    restore.restore(shop.database, file, tmp_path)
    confirm(shop)
    assert shop.ask(tokens.identify, secret) is None and shop.line("B/1").status == "held"


@sqlite_only
def test_a_damaged_database_is_moved_aside(shop, backup, tmp_path):
    shop.database.engine.dispose()
    (tmp_path / "sawplan.db").write_bytes(b"ruined" * 1000)
    assert restore.restore(shop.database, backup, tmp_path).replaced.read_bytes().startswith(b"ruined")
    confirm(shop)
    assert shop.queue()


@sqlite_only
def test_a_refused_restore_changes_nothing(shop, backup, tmp_path, monkeypatch):
    whole = backup.read_bytes()
    (tmp_path / "half").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "text").write_text("order,line\n" * 100)
    (tmp_path / "empty").touch()
    with closing(sqlite3.connect(shutil.copy(backup, tmp_path / "newer"))) as newer, newer:
        newer.execute("UPDATE alembic_version SET version_num = '9999'")
    shop.do(leadership.claim, "a daemon")
    monkeypatch.setattr(restore, "_LEASE_WAIT_SECONDS", 0)
    before = rows(shop.database)
    for name, cause in {
        "half": "cannot be read",
        "text": "not a database",
        "empty": "none of Sawplan's tables",
        "absent": "no file",
        "newer": "upgrade Sawplan",
        backup.name: "is running",
    }.items():
        with pytest.raises(SawplanError, match=cause):
            restore.restore(shop.database, tmp_path / name, tmp_path)
    assert rows(shop.database) == before


@sqlite_only
def test_a_backup_that_is_only_copied_into_place_does_not_start(backup, tmp_path):
    file = shutil.copy(backup, tmp_path / "copied.db")
    with Database(f"sqlite:///{file}") as database:
        with pytest.raises(SawplanError, match="is a backup"):
            schema.migrate(database)
        restore.restore(database, file, tmp_path)
        schema.require_current(database)


def test_a_database_that_other_tools_put_back_gets_the_same_care(shop):
    used = last_job(shop)
    restore.restored_by_hand(shop.database)
    shop.settle()
    assert shop.queue() == []
    confirm(shop)
    assert shop.queue()[0].id >= used + 1000


@pytest.mark.parametrize(("answer", "recut"), [(editing.clear_flag, False), (editing.renew, True)])
def test_a_lost_line_that_is_sent_again_after_the_confirmation_waits_for_a_person(
    shop, backup, tmp_path, answer, recut
):
    for name in ("A/1", "B/1"):
        shop.do(editing.cancel, name, "planner")
    shop.order(line("C/1", quantity=3000))
    shop.cut_next()
    cut = shop.line("C/1").cut
    restore.restore(shop.database, backup, tmp_path)
    confirm(shop, A=3000, B=3000)

    shop.erp.insert([("C", "1", "HB-3.2", 1200, 700, 3000)])
    shop.settle()
    assert (shop.line("C/1").flag, shop.queue()) == ("name_reused", [])
    used = last_job(shop)
    shop.do(answer, "C/1", "planner")
    shop.settle()
    shop.cut_all()
    made = shop.erp.value("SELECT sum(cut) FROM job_lines WHERE line = 'C/1' AND job_id > ?", used)
    assert 0 < cut < 3000 <= made + (0 if recut else cut) <= 3030


def test_a_correction_of_what_a_person_has_counted_already_leaves_no_count_below_nothing(
    shop, backup, tmp_path
):
    restore.restore(shop.database, backup, tmp_path)
    confirm(shop, A=0, B=0)
    shop.do(reports.correct, 1, "operator", 0)
    assert counts(shop) == {"A/1": 0, "B/1": 0}
