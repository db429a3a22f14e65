"""An archive takes old history away, whole, and changes nothing that the plant goes by."""

import pytest

from sawplan.application import audit, exports
from sawplan.store import Invalid
from sawplan.store.database.tables import metadata
from sawplan.store.floor import pallets, reports
from sawplan.store.history import listings, output, story
from sawplan.store.orders import editing
from sawplan.store.plans import comparison, stored_plans
from sawplan.store.upkeep import archive, restore
from tests.support.erp import ERRORS
from tests.support.shop import MONDAY, SAW, line

HISTORY = {"events", "causes", "plans", "jobs", "job_lines", "archives", "feeds"}


@pytest.fixture
def shop(shop):
    """A day on which one line was finished, one cancelled, and one held with its pallet at a station."""
    shop.configure("daemon.job_minutes = 5")
    shop.erp.run(
        "INSERT INTO board_stock (material, length, width, quantity) VALUES ('HB-3.2', 4880, 2170, 9000)"
    )
    shop.order(line("DONE/1", quantity=300))
    shop.cut_all()
    shop.order(line("GONE/1"))
    shop.do(editing.cancel, "GONE/1", "planner")
    shop.order(line("HELD/1", 900, 600, 5000))
    shop.cut_next(damaged={"HELD/1": 2})
    shop.do(editing.hold, "HELD/1", "planner")
    shop.settle()
    shop.wait(days=1)
    return shop


def facts(shop):
    tables = {name: shop.erp.run(f"SELECT * FROM {name}") for name in metadata.tables.keys() - HISTORY}
    views = [
        shop.erp.run(f"SELECT * FROM {name}") for name in ("line_progress", "current_plan", "stock_levels")
    ]
    told = [entry for entry in shop.ask(story.of_line, "HELD/1").entries if entry.kind.startswith("line_")]
    days = shop.ask(output.by_day, MONDAY.date(), shop.now.date())
    return tables, views, told, days, shop.ask(pallets.standing, SAW), shop.current(), shop.queue()


def ids(database, table):
    with database.read() as tx:
        return set(tx.connection.exec_driver_sql(f"SELECT id FROM {table}").scalars())


def whole_plans(database):
    with database.read() as tx:
        return {plan.id: stored_plans.document(tx, plan.id) for plan in stored_plans.page(tx, limit=500)}


def test_what_leaves_is_in_the_file_and_the_plant_goes_on(shop, tmp_path):
    cutoff = shop.now
    shop.order(line("OPEN/1"))
    before, plans = facts(shop), whole_plans(shop.database)
    rows = {table: ids(shop.database, table) for table in ("events", "jobs", "causes")}
    foreseen = archive.archive(shop.database, cutoff, tmp_path, dry_run=True)
    assert whole_plans(shop.database) == plans

    moved = archive.archive(shop.database, cutoff, tmp_path)
    assert (moved.plans, moved.jobs, moved.events) == (foreseen.plans, foreseen.jobs, foreseen.events)
    assert facts(shop) == before
    left = whole_plans(shop.database)
    assert len(plans) - len(left) == moved.plans > 2
    with archive.opened(moved.file) as file:
        assert whole_plans(file) | left == plans
        for table, were in rows.items():
            assert set() < were - ids(shop.database, table) <= ids(file, table)
        with file.read() as tx:
            with pytest.raises(stored_plans.PlanArchived, match="ends before"):
                stored_plans.load(tx, listings.in_force(tx, SAW, shop.now).id)
            for plan in plans.keys() - left.keys():
                assert audit.verify(audit.gather(tx, plan)).sound
                assert audit.replay(audit.gather(tx, plan)).same
    with pytest.raises(stored_plans.PlanArchived, match=moved.file.name):
        shop.ask(stored_plans.load, 1)
    compared = shop.ask(comparison.with_previous, shop.ask(listings.plan_page).items)
    assert [difference.before_archived for difference in compared].count(True) == 1
    with pytest.raises(Invalid, match="is an archive"):
        restore.restore(shop.database, moved.file, tmp_path)
    with pytest.raises(ERRORS, match="are a record"):
        shop.erp.run("DELETE FROM events")

    shop.do(reports.correct, 1, "operator", damaged={"DONE/1": 100})
    shop.do(editing.resume, "HELD/1", "planner")
    shop.settle()
    shop.cut_all()
    assert set(shop.erp.statuses().values()) == {"completed", "cancelled"}


def test_even_all_of_history_leaves_the_saw_what_it_needs(shop, tmp_path):
    shop.order(line("OPEN/1"))
    job = shop.start_next()
    shop.do(editing.change, "OPEN/1", {"quantity": 1}, "planner")
    shop.settle()
    shop.wait(days=1)
    before, used = facts(shop), max(ids(shop.database, "jobs"))
    archive.archive(shop.database, MONDAY.replace(year=2100), tmp_path)
    assert facts(shop) == before
    assert shop.ask(exports.of_job, job.id).plan.runs == (job.run,)
    assert archive.archive(shop.database, shop.now, tmp_path).file is None
    shop.do(reports.put_back, job.id, "operator")
    shop.settle()
    assert shop.queue()[0].id > used


def test_each_plan_is_in_one_archive_together_with_the_plan_before_it(shop, tmp_path):
    pairs = set()
    for number in range(2):
        shop.order(line(f"NEXT/{number}", quantity=300))
        shop.cut_all()
        shop.wait(days=1)
        with archive.opened(archive.archive(shop.database, shop.now, tmp_path).file) as file:
            there = whole_plans(file).keys()
        pairs |= {plan for plan in there if plan == 1 or plan - 1 in there}
    assert pairs == ids(shop.database, "plans")


def test_nothing_is_removed_unless_the_file_is_written(shop, tmp_path):
    plans, events = whole_plans(shop.database), ids(shop.database, "events")
    (tmp_path / "taken").write_text("mine")
    for file in (tmp_path / "taken", tmp_path / "absent" / "file"):
        with pytest.raises(Invalid):
            archive.archive(shop.database, shop.now, file)
    assert (whole_plans(shop.database), ids(shop.database, "events")) == (plans, events)
    assert (tmp_path / "taken").read_text() == "mine"
