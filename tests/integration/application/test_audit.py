"""What an auditor can learn from the store, on both databases."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from sawplan.application import audit
from sawplan.planning import solver
from sawplan.planning.live import losses
from sawplan.store import Conflict, Invalid, NotFound
from sawplan.store.floor import reports
from sawplan.store.history import listings, output, story
from sawplan.store.orders import editing, lines
from sawplan.store.plans import comparison, recipes, stored_plans
from sawplan.store.plans.snapshot_json import snapshot_to_json
from tests.support.books import from_file
from tests.support.paths import BOOKS
from tests.support.shop import MONDAY, SAW, line


def test_the_plan_in_force_is_the_last_one_published_by_then(shop):
    shop.order(line("A/1"))
    shop.wait(minutes=10)
    shop.order(line("B/1"))
    moments = (MONDAY, shop.now - timedelta(microseconds=1), shop.now, shop.now + timedelta(days=900))
    assert [shop.ask(listings.in_force, SAW, at).id for at in moments] == [1, 1, 2, 2]
    with pytest.raises(NotFound):
        shop.ask(listings.in_force, SAW, MONDAY - timedelta(seconds=1))


def test_history_comes_in_pages_and_each_plan_has_its_causes(shop):
    for name in ("A/1", "B/1", "C/1"):
        shop.order(line(name))
    first = shop.ask(listings.plan_page, limit=2)
    rest = shop.ask(listings.plan_page, cursor=int(first.next), limit=2)
    assert ([plan.id for plan in first.items + rest.items], rest.next) == ([3, 2, 1], None)
    causes = shop.ask(listings.event_page, plan=2).items
    assert [(event.kind, event.line, event.actor) for event in causes] == [("line_added", "B/1", "planner")]
    of_line = shop.ask(listings.job_page, line="A/1").items
    assert of_line == [job for job in reversed(shop.queue()) if "A/1" in job.run.stations]


def test_a_difference_has_lines_added_removed_and_moved(shop):
    shop.order(line("A/1", quantity=30_000), line("A/2", material="HB-4.8", quantity=30_000))
    shop.do(editing.cancel, "A/2", "planner")
    shop.order(line("R/1", material="HB-2.5", quantity=9000, priority=10, due=MONDAY + timedelta(hours=1)))
    difference = shop.ask(comparison.between, 1, 2)
    assert (difference.added, difference.removed) == (["R/1"], ["A/2"])
    assert difference.sheets == difference.after.sheets - difference.before.sheets != 0
    [moved] = difference.changed
    assert moved.line == "A/1" and moved.finish == shop.current().plan.runs[-1].end
    assert moved.moved_minutes == int((moved.finish - moved.finish_before) / timedelta(minutes=1)) != 0

    latest, earliest = shop.ask(comparison.with_previous, shop.ask(listings.plan_page).items)
    assert latest == difference and (earliest.before, earliest.added) == (None, ["A/1", "A/2"])
    assert shop.ask(comparison.between, 2, 2).changed == []


def test_a_story_runs_from_arrival_to_the_last_part_and_says_who_did_what(shop):
    shop.now = datetime.now(UTC) + timedelta(hours=1)  # The triggers read the real clock.
    shop.erp.insert([("A", "1", "HB-3.2", 1200, 700, 500)])
    shop.settle()
    shop.wait(minutes=1)
    first = shop.cut_next(damaged={"A/1": 100})
    shop.wait(minutes=1)
    shop.cut_all()
    told = shop.ask(story.of_line, "A/1")
    kinds = [entry.kind for entry in told.entries]
    assert kinds[:5] == ["line_added", "planned", "job_released", "job_started", "job_done"]
    assert kinds[-2:] == ["job_done", "line_completed"]
    assert told.entries[0].actor.startswith("sql") and told.entries[0].plan == 1
    assert (told.entries[4].actor, told.entries[4].job, told.entries[4].detail["damaged"]) == (
        "saw",
        first.id,
        100,
    )
    assert sum(e.detail["cut"] for e in told.entries if e.kind == "job_done") == told.line.cut >= 500


def test_every_plan_verifies_and_replays_whatever_has_changed_since(shop):
    shop.order(
        *(
            line(f"A/{n}", 500 + 170 * n, 400 + 90 * n, 900 * n, due=MONDAY + timedelta(hours=n))
            for n in range(1, 8)
        )
    )
    shop.cut_next(sheets=3)
    shop.configure("[saws.holzma]\nkerf = 12")
    shop.settle()
    shop.cut_next()
    records = shop.ask(listings.plan_page).items
    assert {record.method for record in records} == {"greedy", "repair"}
    for record in records:
        evidence = shop.ask(audit.gather, record.id)
        assert audit.verify(evidence).faults == []
        assert audit.replay(evidence).same


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_verify_and_replay_notice_a_plan_that_is_not_what_its_inputs_give(shop):
    shop.order(line("A/1"))
    evidence = shop.ask(audit.gather, 1)
    more = replace(evidence, inputs=replace(evidence.inputs, lines=(line("A/1", quantity=4000),)))
    assert not audit.verify(more).sound
    first, *rest = evidence.document["runs"]
    altered = replace(evidence, document=evidence.document | {"runs": [first | {"sheets": 1}, *rest]})
    assert audit.replay(altered).differences == ["run 1 differs in sheets"]
    flattered = replace(evidence, record=replace(evidence.record, sheets=1))
    assert audit.verify(flattered).faults == [
        f"sheets is recorded as 1, but the runs give {evidence.record.sheets}"
    ]


def test_searched_and_overtaken_plans_replay_from_their_record(shop, monkeypatch):
    shop.configure("planning = { improve_seconds = 0.3, release_minutes = 60 }")
    monkeypatch.setattr(losses, "by_setback", lambda *_: 1.0)  # Whatever the search has found by then.
    shop.order(*from_file(BOOKS / "case-study.csv").lines)
    real = solver.improve
    with monkeypatch.context() as patch:
        patch.setattr(solver, "improve", lambda *a, **options: shop.cut_next() and real(*a, **options))
        shop.improve()
    shop.cut_next()
    for pallet in shop.ask(lines.at_stations, SAW)[:3]:
        shop.do(editing.hold, pallet.name, "planner")
    shop.settle()
    shop.order(line("B/1", 2300, 1100, 20_000), line("B/2", 610, 330, 60_000))
    shop.improve()

    stored_plans._PARSED.clear()  # An auditor's process has only what is stored.
    evidence = [shop.ask(audit.gather, record.id) for record in shop.ask(listings.plan_page).items]
    assert [audit.replay(one).differences for one in evidence] == [[]] * len(evidence)
    kinds = {(one.recipe.task, bool(one.recipe.work), len(one.recipe.starts)) for one in evidence}
    assert kinds >= {("replan", False, 1), ("replan", True, 1), ("improve", True, 2)}

    searched = next(one for one in evidence if one.recipe.task == "improve")
    with pytest.raises(Conflict, match="cannot follow its record"):
        audit.replay(replace(searched, recipe=replace(searched.recipe, work="damaged")))


def test_a_plan_that_cannot_be_made_again_says_why(shop, monkeypatch):
    # As an earlier release stored them.
    monkeypatch.setattr(recipes, "to_inputs", lambda recipe: snapshot_to_json(recipe.starts[-1].snapshot))
    shop.order(line("A/1", quantity=30_000))
    shop.cut_next()
    assert audit.replay(shop.ask(audit.gather, 1)).same
    with pytest.raises(Conflict, match="before Sawplan recorded the starting plan"):
        audit.replay(shop.ask(audit.gather, 2))


def test_days_count_what_was_really_cut_by_the_plants_clock(shop):
    shop.configure('timezone = "America/Los_Angeles"')  # Where MONDAY is still Sunday.
    shop.order(line("A/1", quantity=480, due=MONDAY + timedelta(hours=1)))
    job = shop.cut_next(sheets=30)
    shop.do(reports.done, job.id, "saw", damaged={"A/1": 10})
    shop.wait(days=1)
    shop.order(line("B/1", material="HB-2.5", quantity=5, due=shop.now + timedelta(hours=1)))
    shop.order(line("C/1", material="HB-4.8", quantity=5))
    shop.cut_all()

    idle, sunday, monday = shop.ask(output.by_day, date(2027, 1, 2), date(2027, 1, 4))
    good = 30 * job.run.pattern.yields["A/1"] - 10
    assert (idle.sheets, idle.waste_percent, idle.on_time_percent) == (0, None, None)
    assert (sunday.sheets, sunday.damaged, sunday.lines_completed) == (30, 10, 0)
    assert sunday.waste_percent == pytest.approx(100 - 100 * good * 0.84 / (30 * 4.88 * 2.17), abs=0.01)
    assert (monday.lines_completed, monday.lines_due, monday.on_time_percent) == (3, 2, 50)
    assert shop.ask(output.by_day, monday.day, monday.day, "other")[0].sheets == 0
    with pytest.raises(Invalid):
        shop.ask(output.by_day, monday.day, sunday.day)
