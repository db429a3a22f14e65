"""New settings recall only the jobs that they make wrong, and the daemon's file never undoes a change."""

import pytest

from sawplan.application import settings_change, settings_file
from sawplan.settings import Settings, SettingsError
from sawplan.store import Database, settings_history
from sawplan.store.database import schema
from sawplan.store.plans import tasks
from tests.support.shop import SAW, line

sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def hardboard(thickness=3.2, board="length = 4880, width = 2170"):
    return f'materials."HB-3.2" = {{ thickness = {thickness}, boards = [{{ {board} }}] }}'


def in_force(shop):
    return shop.ask(lambda tx: tx.settings)


@pytest.fixture
def busy(shop):
    shop.order(line("A/1", 1500, 700, 9000), line("B/1", 915, 465, 9000), line("C/1", 1200, 762, 9000))
    assert len(shop.queue()[0].run.stations) > 1
    return shop


@sqlite_only
def test_a_change_that_leaves_the_jobs_right_recalls_none(busy):
    replanned = {
        "daemon.overdue_minutes = 30": False,
        "import.unit = 'cm'": False,
        "planning.improve_seconds = 3": False,
        "planning.urgency = 3": True,
        "saws.holzma.book_seconds = 95": True,
        "saws.holzma.stations = 5": True,
        "saws.holzma.book_height = 150": True,
        "holidays = [2027-12-25]": True,
        hardboard(board="length = 4880, width = 2170, cost = 31.5"): True,
    }
    first, kept = busy.queue()[0].id, []
    for toml, replans in replanned.items():
        kept.append(toml)
        receipt = busy.do(settings_change.change, Settings.from_toml("\n".join(kept)), "admin")
        assert (toml, receipt.recalled) == (toml, [])
        assert (toml, busy.ask(tasks.get, SAW, "replan").wanted) == (toml, replans)
        busy.settle()
    assert busy.start_next().id == first


@sqlite_only
@pytest.mark.parametrize(
    ("toml", "reason"),
    [
        ("saws.holzma.kerf = 4", "another kerf or trim"),
        ("saws.holzma.width_trims = [10, 10]", "another kerf or trim"),
        ("saws.holzma.book_height = 100", "another thickness or height"),
        (hardboard(thickness=3), "another thickness or height"),
        (hardboard(board="length = 5500, width = 2130"), "not stocked"),
        ("saws.holzma.strip_width = [100, 500]", "cannot cut a strip"),
        ("saws.holzma.stations = 1", "no longer fits the stations"),
        ("saws.other = {}", "no longer cuts HB-3.2"),
    ],
)
def test_a_change_that_makes_a_job_wrong_recalls_it_and_says_why(busy, toml, reason):
    first = busy.queue()[0].id
    assert first in busy.do(settings_change.change, Settings.from_toml(toml), "admin").recalled
    assert reason in busy.erp.value("SELECT note FROM jobs WHERE id = ?", first)


@sqlite_only
def test_less_overrun_recalls_the_job_that_would_pass_it(shop):
    shop.configure("planning.overrun_percent = 50")
    shop.order(line("A/1", quantity=101))
    assert sum(job.run.sheets * job.run.pattern.yields["A/1"] for job in shop.queue()) > 101
    shop.configure("planning.overrun_percent = 0")
    shop.settle()
    shop.cut_all()
    assert shop.line("A/1").cut == 101


def test_a_dry_run_says_what_would_happen_and_changes_nothing(busy):
    queue, new = busy.queue(), Settings.from_toml("saws.holzma.strip_width = [100, 750]")
    tried = busy.do(settings_change.dry_run, new, "admin")
    assert [str(key) for key in tried.keys] == [
        "saws.holzma.strip_width from [100.0, 2200.0] to [100.0, 750.0]"
    ]
    assert [rejection.line for rejection in tried.rejected] == ["C/1"]
    assert (busy.queue(), in_force(busy), busy.line("C/1").status) == (queue, Settings(), "open")

    done = busy.do(settings_change.change, new, "admin")
    assert (done.recalled, done.rejected) == (tried.recalled, tried.rejected)
    assert done.version > tried.version


def test_an_edit_to_the_file_changes_only_the_keys_that_were_edited(shop, tmp_path):
    file = tmp_path / "plant.toml"
    file.write_text("saws.holzma.kerf = 5")
    shop.do(settings_file.adopt, file)
    shop.configure("saws.holzma.kerf = 5\nplanning.overrun_percent = 3")
    shop.do(settings_file.adopt, file)
    assert in_force(shop).planning.overrun_percent == 3

    file.write_text("saws.holzma.kerf = 4.4")
    shop.do(settings_file.adopt, file)
    assert (in_force(shop).saws[SAW].kerf, in_force(shop).planning.overrun_percent) == (4.4, 3)
    assert "change planning.overrun_percent from 3.0 to 1.0." in shop.ask(settings_history.file_warning)

    shop.do(settings_file.adopt, None)
    assert (in_force(shop).saws[SAW].kerf, shop.ask(settings_history.file_warning)) == (4.4, None)


@sqlite_only
def test_an_edit_that_was_applied_by_hand_is_not_applied_again(shop, tmp_path):
    file = tmp_path / "plant.toml"
    file.write_text("saws.holzma.kerf = 5")
    shop.configure(file.read_text())
    shop.do(settings_file.compare, file)
    shop.configure("saws.holzma.kerf = 4")
    shop.do(settings_file.adopt, file)
    assert in_force(shop).saws[SAW].kerf == 4


@sqlite_only
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[saws.holzma\nkerf = ", "not valid TOML"),
        ("saws.holzma.kerff = 4", "did you mean 'kerf'"),
        ("timezone = 'UTC'", "it leaves out MDF"),
        (None, "Cannot read"),
    ],
)
def test_a_half_edited_file_leaves_the_last_good_settings(shop, tmp_path, text, cause):
    file = tmp_path / "plant.toml"
    file.write_text("materials.MDF = { thickness = 6, boards = [{ length = 4880, width = 2130 }] }")
    shop.do(settings_file.adopt, file)
    shop.order(line("A/1", material="MDF"))
    good, queue = in_force(shop), shop.queue()

    file.unlink() if text is None else file.write_text(text)
    shop.do(settings_file.adopt, file)
    assert (in_force(shop), shop.queue()) == (good, queue)
    assert cause in shop.ask(settings_history.file_warning)


def test_a_bad_file_is_an_error_where_there_are_no_settings_to_keep(database_url, tmp_path):
    (tmp_path / "plant.toml").write_text("kerf =")
    with Database(database_url) as database:
        schema.migrate(database)
        with pytest.raises(SettingsError, match="not valid TOML"), database.write() as tx:
            settings_file.adopt(tx, tmp_path / "plant.toml")
