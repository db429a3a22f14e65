"""Cut sheets, labels and files of jobs and plans over HTTP."""

import json
import re

import pytest

from sawplan.store.orders import editing
from sawplan_daemon.loop import stream
from sawplan_daemon.loop.event_loop import Loop
from tests.support import ptx_reader
from tests.support.shop import line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

CURRENT = "/api/saws/holzma/plan/export"
THIN = "{ thickness = 2.5, boards = [{ length = 4880, width = 2130 }]"
USUAL = "{ thickness = 3.2, boards = [{ length = 4880, width = 2170 }]"


def headings(page) -> list[str]:
    assert page.is_success, page.text
    return re.findall(r"<h1>(.*?)</h1>", page.text)


def test_one_job_the_next_hour_or_everything_is_printed(api):
    api.shop.order(*(line(f"A/{n}", 500 + 170 * n, 300 + 90 * n, 20_000) for n in range(1, 7)))
    job = api.shop.start_next()
    assert headings(api.admin.get(f"/api/jobs/{job.id}/export?format=cut-sheets")) == [f"Job {job.id}"]
    whole = headings(api.admin.get(f"{CURRENT}?format=cut-sheets"))
    hour = headings(api.admin.get(f"{CURRENT}?format=cut-sheets&minutes=60"))
    runs = api.shop.current().plan.runs
    assert len(hour) == sum((run.start - runs[0].start).total_seconds() < 3600 for run in runs) < len(whole)
    assert hour[0] == whole[0] == f"Job {job.id}" and len(whole) == len(runs)
    assert "whole plan" in api.refused("GET", CURRENT, format="xlsx", minutes=60)[2]

    labels = api.admin.get(f"/api/jobs/{job.id}/export?format=labels&paper=roll")
    assert labels.text.count("<article") == len(job.run.stations)
    assert api.admin.get(f"{CURRENT}?format=labels").text.count("<article") == 6
    assert "pallet" in api.refused("GET", CURRENT, format="labels", per="part")[2]


@pytest.mark.parametrize(
    "settings",
    [
        f'materials."HB-2.5" = {THIN} }}',
        f'saws.holzma.book_height = 3\nmaterials."HB-2.5" = {THIN} }}',
        f'saws.holzma = {{}}\nsaws.other = {{}}\nmaterials."HB-3.2" = {USUAL}, saw = "other" }}',
    ],
    ids=["removed", "removed and too thick", "moved"],
)
def test_a_started_job_is_exported_after_its_material_has_gone(api, settings):
    api.shop.order(line("A/1", quantity=9000, customer="Aurora"))
    job = api.shop.start_next()
    api.shop.configure(settings)
    for _ in ("before the replan", "after it"):
        for path in (CURRENT, f"/api/jobs/{job.id}/export"):
            assert "Aurora" in api.admin.get(path, params={"format": "cut-sheets"}).text
            assert "Aurora" in api.admin.get(path, params={"format": "labels"}).text
            parts = ptx_reader.rebuild(api.admin.get(path, params={"format": "ptx"}).content)
            assert parts.total() == job.run.sheets * job.run.pattern.yields["A/1"]
        assert all(api.admin.get(CURRENT, params={"format": kind}).is_success for kind in ("csv", "xlsx"))
        assert all(api.admin.get(page).is_success for page in ("/", "/plan"))
        api.shop.settle()


def test_the_stream_and_the_cut_sheets_say_which_part_pallet_must_come_off(api, shop, redis):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    shop.do(editing.cancel, "A/1", "planner")
    shop.order(line("B/1", quantity=90_000))
    Loop(shop.database, redis.url, None).turn()
    first, *later = (json.loads(entry["body"]) for _, entry in redis.client.xrange(stream.key("holzma")))
    assert first["take_off"] == [{"station": 1, "line": "A/1"}] and not any(job["take_off"] for job in later)
    for path in (f"/api/jobs/{first['job']}/export", CURRENT):
        page = api.admin.get(path, params={"format": "cut-sheets"}).text
        assert re.findall(r"Take the part pallet of (\S+) off station (\d)", page) == [("A/1", "1")]
