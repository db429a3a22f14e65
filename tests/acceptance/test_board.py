"""The board in a real browser, in front of a real daemon and worker. The tests share one plant."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.browsing import press, tab
from tests.support.plant import Plant
from tests.support.servers import RedisServer, eventually

SAW = "/api/saws/holzma"
ODD_ORDER = "R&D <b>#7?/é"


@pytest.fixture(scope="module")
def plant(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    redis = RedisServer(tmp_path_factory.mktemp("redis"))
    try:
        with Plant(folder, f"sqlite:///{folder / 'sawplan.db'}", redis.url) as plant:
            plant.open("replan")
            sizes = ((2032, 1219, 9000), (864, 762, 6000), (1575, 762, 5000))
            plant.erp.insert(("SO-1", str(n), "HB-3.2", *size) for n, size in enumerate(sizes, 1))
            eventually(lambda: plant.http.get(SAW).json()["released"], "the first jobs")
            yield plant
    finally:
        redis.kill()


@pytest.fixture
def stranger(browser, plant):
    with tab(browser, plant.url) as page:
        yield page


@pytest.fixture
def page(stranger, plant):
    stranger.goto(f"/sign-in#{plant.token}")
    stranger.wait_for_url("/")
    return stranger


def fill(where, **fields) -> None:
    for name, value in fields.items():
        where.locator(f"[name={name}]").last.fill(str(value))


def line(plant, name: str) -> dict:
    return plant.http.get("/api/line", params={"name": name}).json()


def test_signing_in_and_out(stranger, plant):
    stranger.goto("/orders")
    stranger.get_by_label("Access token").fill("wrong")
    press(stranger, "Sign in")
    expect(stranger.get_by_role("alert")).to_contain_text("That token is not valid")
    stranger.get_by_label("Access token").fill(plant.token)
    press(stranger, "Sign in")
    expect(stranger.get_by_role("heading", name="Orders")).to_be_visible()
    assert stranger.evaluate("document.cookie") == ""

    stranger.get_by_label("Language and sign-out").click()
    stranger.get_by_role("link", name="Português (Brasil)").click()
    stranger.get_by_label("Idioma e saída").click()
    press(stranger, "Sair")
    expect(stranger.get_by_role("heading", name="Entrar")).to_be_visible()


def test_a_rush_order_changes_an_open_plan_page_without_a_reload(page, plant):
    watching = page.context.new_page()
    watching.goto("/plan")
    watching.evaluate("window.neverReloaded = true")
    name = f"{ODD_ORDER}/1"

    page.goto("/orders")
    press(page, "New order")
    dialog = page.get_by_role("dialog")
    fill(dialog, order=ODD_ORDER, length=1100.5, width=640, quantity=900)
    dialog.get_by_label("Material").select_option("HB-3.2")
    press(dialog, "Add the order")
    press(page.get_by_role("row").filter(has_text=name), "Rush")
    expect(page.get_by_role("dialog")).to_contain_text("Extra sheets")
    press(page, "Rush it")

    expect(page.get_by_role("row").filter(has_text=name)).to_contain_text("Priority 10")
    expect(watching.locator(".runs").get_by_role("link", name=name).first).to_be_visible()
    assert watching.evaluate("window.neverReloaded")
    assert line(plant, name)["length"] == 1100.5
    press(page.get_by_role("row").filter(has_text=name), "Undo rush")
    expect(page.get_by_role("row").filter(has_text=name)).not_to_contain_text("Priority 10")


def test_jobs_are_started_finished_and_reported_short(page, plant):
    def start() -> dict:
        eventually(plant.settled, "the plan")
        page.reload()
        press(page, "Start")
        expect(page.get_by_text("Cutting", exact=True)).to_be_visible()
        return plant.http.get(f"/api/jobs/{plant.http.get(SAW).json()['cutting']}").json()

    job = start()
    expect(page.locator("form[aria-busy]")).to_have_count(0)
    press(page, "Done only")
    expect(page.locator("#last")).to_contain_text(f"Job {job['job']} was done")

    job = start()
    name = next(iter(job["stations"]))
    press(page, "Done short")
    fill(page, sheets=1)
    page.get_by_role("dialog").get_by_label(name).fill("1")
    press(page, "Report done")
    expect(page.locator("#last")).to_contain_text(f"with 1 of {job['sheets']} sheets")
    assert line(plant, name)["damaged"] == 1


def test_the_saw_goes_down_a_pallet_comes_off_and_the_saw_is_back(page, plant):
    eventually(plant.settled, "the plan")
    job = plant.http.get(SAW).json()["released"][0]
    assert all(plant.http.post(f"/api/jobs/{job}/{step}").is_success for step in ("start", "done"))
    press(page, "Saw down")
    fill(page, reason="blade change")
    press(page, "Report the saw down")
    expect(page.locator("#saw-down")).to_contain_text("blade change")

    empty = page.locator(".vacant").count()
    page.get_by_role("button", name="Take off").first.click()
    press(page, "The pallet is off")
    expect(page.locator(".vacant")).to_have_count(empty + 1)

    for mode in ("Manual", "Pallets"):
        page.get_by_role("button", name="Unloading").click()
        page.get_by_role("radio", name=mode).check()
        press(page, "Save")
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(page.get_by_role("button", name="Unloading")).to_contain_text(mode)

    press(page, "Saw is back")
    expect(page.get_by_text("Ready to start")).to_be_visible()


def test_updates_leave_what_is_being_typed_and_an_edit_sends_only_what_was_touched(page, plant):
    page.goto("/orders")
    page.get_by_role("searchbox").fill("half typ")
    page.get_by_label("Change SO-1/3").click()
    press(page, "Edit")
    fill(page, customer="Aurora")
    page.get_by_label("Due date").fill("2099-03-04")
    page.locator("dialog [name=customer]").focus()

    plant.http.patch("/api/line", params={"name": "SO-1/3"}, json={"quantity": 5555})
    expect(page.locator("#lines")).to_contain_text("5,555")
    page.keyboard.type("!")
    press(page, "Save")

    expect(page.locator("#lines")).to_contain_text("Aurora")
    expect(page.get_by_role("searchbox")).to_have_value("half typ")
    saved = line(plant, "SO-1/3")
    assert (saved["customer"].replace("!", "", 1), saved["quantity"]) == ("Aurora", 5555)
    assert "!" in saved["customer"] and saved["due"].startswith("2099-03-04T23:59:59")


def test_a_row_that_could_not_be_read_is_mended_held_and_cancelled(page, plant):
    plant.erp.insert([("BAD", "1", "oak", "long", 400, 10)])
    page.goto("/orders?q=BAD&show=all")
    listed = page.locator("#lines")

    def choose(action: str) -> None:
        page.get_by_label("Change BAD/1").click()
        press(listed, action)

    expect(listed).to_contain_text("length is 'long'")
    choose("Edit")
    page.get_by_role("dialog").get_by_label("Material").select_option("HB-2.5")
    fill(page, length=900, width=400, quantity=90_000)
    press(page, "Save")
    expect(listed).to_contain_text("Open")
    choose("Put on hold")
    expect(listed).to_contain_text("On hold")
    choose("Cancel line")
    press(page.get_by_role("dialog"), "Cancel line")
    expect(listed).to_contain_text("Cancelled")


def test_a_promise_is_tried_without_storing_it(page, plant):
    page.goto("/orders")
    press(page, "Can we promise it?")
    dialog = page.get_by_role("dialog")
    fill(dialog, order="TRIAL", length=900, width=500, quantity=400)
    press(dialog, "Another line")
    fill(dialog, length=700, width=450, quantity=100)
    for days, verdict in ((30, "Yes: on time"), (-1, "No: it would be late")):
        dialog.get_by_label("Due date").fill(f"{datetime.now(UTC) + timedelta(days=days):%Y-%m-%d}")
        press(dialog, "Can we promise it?")
        expect(dialog.locator("output")).to_contain_text(verdict)
        expect(dialog.locator("output")).to_contain_text("TRIAL/2")
    assert "TRIAL/1" not in plant.erp.statuses()


def test_a_promise_that_is_kept_at_other_lines_cost_names_them(page, plant):
    def due(hours: int) -> datetime:
        return datetime.now(UTC) + timedelta(hours=hours)

    # Each takes more than half of the time that there is, so only one of them can be on time.
    large = {"material": "HB-3.2", "length": 2400, "width": 2100, "quantity": 40_000}
    promised = {"order": "PROMISED", "line": "1", "due": due(20).isoformat()}
    assert plant.http.post("/api/orders", json=[large | promised]).is_success
    eventually(plant.settled, "the plan")
    page.goto("/orders")
    press(page, "Can we promise it?")
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Material").select_option(large.pop("material"))
    fill(dialog, **large, due=f"{(soon := due(19)):%H:%M}")
    dialog.get_by_label("Due date").fill(f"{soon:%Y-%m-%d}")
    dialog.get_by_label("Priority").select_option("10")
    press(dialog, "Can we promise it?")
    expect(dialog.locator("output")).to_contain_text("On time, but it would make other lines late.")
    expect(dialog.locator("output")).to_contain_text("PROMISED/1")


def test_an_old_plan_is_opened_verified_replayed_and_printed(page, plant):
    plant.erp.insert([("LATER", "1", "HB-3.2", 500, 400, 100)])
    page.get_by_role("link", name="History").click()
    expect(page.locator("#plans")).to_contain_text("LATER/1")
    page.goto("/history?cursor=3")
    page.get_by_role("link", name="Plan 1", exact=True).click()
    expect(page.get_by_text("Superseded")).to_be_visible()
    for button, verdict in (("Verify", "Verified"), ("Replay", "the same runs")):
        press(page, button)
        expect(page.locator("output")).to_contain_text(verdict)

    press(page, "Print")
    with page.expect_popup() as printed:
        press(page, "Cut sheets")
    expect(printed.value.locator("body")).to_contain_text("SO-1/1")
    page.locator("#downloads summary").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert "SO-1/1" in download.value.path().read_text(encoding="utf-8-sig")


def test_the_page_says_when_the_daemon_is_lost_and_goes_on_when_it_is_back(page, plant):
    lost = page.get_by_text("No connection to Sawplan.")
    expect(lost).to_be_hidden()
    plant.stop("daemon")
    expect(lost).to_be_visible()
    plant.start("daemon")
    expect(lost).to_be_hidden()
    assert not [log for log in plant.folder.glob("*.log") if plant.token in log.read_text()]


def test_a_name_used_again_is_put_to_the_planner(page, plant):
    name = eventually(
        lambda: plant.erp.value("SELECT line FROM line_progress WHERE cut > 0") or cut_a_job(plant), "parts"
    )
    plant.erp.run("UPDATE order_lines SET quantity = 1 WHERE name = ?", name)
    eventually(lambda: line(plant, name)["status"] == "completed", "the line to be complete")
    plant.erp.run("UPDATE order_lines SET due = '2100-01-01', customer = 'Another' WHERE name = ?", name)

    page.goto("/orders")
    page.get_by_role("link", name="1 line needs a person").click()
    press(page, "It is a new order")
    press(page.get_by_role("dialog"), "Cut it in full")
    expect(page.locator("#flagged")).to_have_count(0)
    assert (line(plant, name)["cut"], line(plant, f"{name}~1")["status"]) == (0, "deleted")


def cut_a_job(plant) -> None:
    for job in plant.http.get(SAW).json()["released"][:1]:
        for step in ("start", "done"):
            plant.http.post(f"/api/jobs/{job}/{step}")
