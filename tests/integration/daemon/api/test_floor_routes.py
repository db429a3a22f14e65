"""The saw, its jobs and the settings over HTTP."""

import pytest
from pydantic import TypeAdapter

from sawplan_daemon.api.routes.plans import StoredPlanJson
from sawplan_daemon.api.routes.saws import CurrentPlanJson
from tests.support.shop import line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

SAW = "/api/saws/holzma"


@pytest.fixture
def busy(api):
    api.shop.order(line("A/1", quantity=9000), line("A/2", 900, 500, 9000))
    return api


def test_the_plan_is_as_openapi_describes_it_with_released_jobs_first(busy):
    plan = busy.ok("GET", f"{SAW}/plan")
    described = TypeAdapter(CurrentPlanJson).validate_python(plan, extra="forbid")
    queue = busy.shop.queue()
    assert described["jobs"] == [job.id for job in queue]
    assert [run["sheets"] for run in plan["runs"][: len(queue)]] == [job.run.sheets for job in queue]
    stored = busy.ok("GET", f"/api/plans/{plan['id']}")
    assert TypeAdapter(StoredPlanJson).validate_python(stored, extra="forbid")["runs"]


def test_a_job_is_claimed_once_and_reported_short_and_damaged(busy):
    assert busy.refused("POST", "/api/jobs/2/start")[:2] == (409, "out_of_turn")
    started = busy.admin.post("/api/jobs/1/start", json={"claim": "my-key"})
    assert started.json()["state"] == "started" and "my-key" not in started.text
    assert busy.refused("POST", "/api/jobs/1/start")[1] == "already_started"
    assert busy.ok("GET", SAW)["cutting"] == 1

    name, per_sheet = next(iter(busy.shop.queue()[0].run.pattern.yields.items()))
    report = {"sheets": 10, "damaged": {name: 3}}
    assert busy.ok("POST", "/api/jobs/1/done", report) == busy.ok("POST", "/api/jobs/1/done", report)
    assert busy.ok("GET", "/api/line", name=name)["cut"] == 10 * per_sheet - 3
    assert [job["job"] for job in busy.ok("GET", "/api/jobs", state="done", line=name)["items"]] == [1]


def test_a_failed_job_keeps_its_reason(busy):
    busy.ok("POST", "/api/jobs/1/start")
    failed = busy.ok("POST", "/api/jobs/1/fail", {"reason": "blade"})
    assert (failed["state"], failed["sheets_cut"], failed["note"]) == ("failed", 0, "blade")


def test_the_saw_goes_down_and_comes_back(busy):
    down = busy.ok("POST", f"{SAW}/stop", {"reason": "blade", "until": "2027-01-04T09:00"})
    assert (down["down"], down["released"], down["replanning"]) == (True, [], True)
    busy.shop.settle()
    assert busy.ok("GET", f"{SAW}/plan")["start"] == "2027-01-04T09:00:00+00:00"
    assert "Saw holzma is down." in busy.ok("GET", "/api/status")["warnings"]
    assert not busy.ok("POST", f"{SAW}/resume")["down"]
    busy.shop.settle()
    assert busy.ok("GET", SAW)["released"]


def test_a_station_is_freed_and_the_unloading_switched(busy):
    name, station = next(iter(busy.shop.cut_next().run.stations.items()))
    assert busy.ok("GET", SAW)["stations"][station - 1]["stacks"][0]["line"] == name
    assert busy.ok("POST", f"{SAW}/stations/{station}/free")["stations"][station - 1]["stacks"] == []
    assert busy.refused("POST", f"{SAW}/stations/9/free")[0] == 422
    stations = busy.ok("PUT", f"{SAW}/unloading", {"unloading": "manual"})["stations"]
    assert [station["manual"] for station in stations] == [False] * 4 + [True]


def test_settings_are_validated_recorded_and_replanned_on(busy):
    tables = busy.ok("GET", "/api/settings")
    assert busy.ok("PUT", "/api/settings", tables)["changed"] == []
    tables["saws"]["holzma"]["kerf"] = 4
    assert busy.ok("PUT", "/api/settings", tables, dry_run=True)["changed"] == ["saws"]
    assert busy.ok("GET", "/api/settings") != tables
    version = busy.ok("PUT", "/api/settings", tables)["version"]
    busy.shop.settle()
    plan = busy.ok("GET", "/api/plans")["items"][0]
    assert (plan["cause"], plan["settings_id"]) == ("settings_changed", version)
    newest = busy.ok("GET", "/api/settings/versions")["items"][0]
    assert (newest["actor"], newest["settings"]) == ("ada", tables)

    tables["materials"]["HB-3.2"]["boards"] = [{"length": 7300, "width": 1100}]
    assert "7300 x 1100" in busy.refused("PUT", "/api/settings", tables)[2]


def test_plans_and_jobs_download_as_files(busy):
    starts = {"cut-sheets": b"<!doctype html", "csv": b"\xef\xbb\xbfrun,", "xlsx": b"pk", "ptx": b"header,"}
    for path in (f"{SAW}/plan/export", "/api/plans/1/export"):
        for format, start in starts.items():
            answer = busy.admin.get(path, params={"format": format})
            assert answer.content.lower().startswith(start)
            assert answer.headers["x-content-type-options"] == "nosniff"
    assert "J0000001.ptx" in busy.admin.get("/api/jobs/1/ptx").headers["content-disposition"]


def test_readiness_names_the_parts_that_are_down_and_no_page_loads_from_outside(api):
    answer = api.client().get("/readyz")
    assert answer.status_code == 503
    assert {check["part"] for check in answer.json()["checks"] if not check["ok"]} == {"daemon", "workers"}
    assert [api.admin.get(page).status_code for page in ("/docs", "/redoc")] == [404, 404]
