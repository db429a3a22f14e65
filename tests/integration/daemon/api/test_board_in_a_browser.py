"""The operator's work in a real browser, in front of a shop whose clock and planner the test runs."""

import re
from dataclasses import replace

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sawplan.store.floor import jobs, reports
from sawplan.store.orders import editing
from tests.support.shop import MONDAY, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

UNDER_THE_TABS = [
    "/upload",
    "/recovery",
    "/shift",
    "/orders?by=order",
    "/order?name=A",
    "/jobs",
    "/line?name=A/1",
]
"""Pages to examine, besides those that have a tab."""
OVERFLOWING = """shown => [shown, ...shown.querySelectorAll(".card, .tabs")]
    .filter(part => part.scrollWidth > part.clientWidth + 1)
    .map(part => part.id || part.className || part.tagName)"""
JARGON = re.compile(r"\b(repair\w*|basis|lease[sd]?|workers?|daemon|redis|greedy|bound|seed)\b(?!\.\w)", re.I)
"""A settings key, such as daemon.job_minutes, is shown as it is written."""


@pytest.fixture
def page(board, shop):
    """Now, with two long lines planned."""
    shop.configure("daemon.job_minutes = 5")
    shop.order(line("A/1", quantity=9000, part="Door"), line("A/2", 900, 500, 9000))
    board.reload()
    return board


def button(where, name: str):
    return where.get_by_role("button", name=name, exact=True)


def missed_by_tab(page) -> list[str]:
    page.evaluate("""() => {
        const links = "a[href]:not(.timeline [tabindex='-1'])"; // Those lead to what the page also lists.
        const all = document.querySelectorAll(`${links}, button, summary, select, input:not([type=radio])`);
        window.missed = new Set([...all].filter(one => !one.disabled && one.checkVisibility()));
        addEventListener("focusin", ({ target }) => missed.delete(target));
    }""")
    for _ in range(page.evaluate("missed.size") + 30):  # A date takes a press for each of its fields.
        page.keyboard.press("Tab")
    return page.evaluate("[...missed].filter(one => one.isConnected).map(one => one.outerHTML)")


def shows(page, job: jobs.Job, state: str) -> None:
    expect(page.locator("#job")).to_contain_text(re.compile(rf"Job {job.id}\s+{state}"))


def test_one_press_ends_a_job_and_starts_the_next_and_wrong_presses_are_taken_back(page, shop):
    first, second, *_ = shop.queue()
    button(page, "Start").click()
    button(page, f"Done and start job {second.id}").dblclick(delay=150)
    shows(page, second, "Cutting")
    assert [shop.ask(jobs.get, job.id).state for job in (first, second)] == ["done", "started"]

    button(page, "Put back").click()
    button(page, "Nothing was cut").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert shop.ask(jobs.get, second.id).started_at is None
    button(page, "Undo").click()
    button(page, "Nothing was cut").click()
    expect(page.locator("#last")).to_contain_text(f"with 0 of {first.run.sheets} sheets")
    assert shop.line("A/1").cut == shop.line("A/2").cut == 0


def test_a_failure_starts_from_nothing_cut_and_an_older_report_is_corrected(page, shop):
    name, each = next(iter(shop.queue()[0].run.pattern.yields.items()))
    older = shop.cut_next(damaged={name: 3})
    failed = shop.start_next()
    shows(page, failed, "Cutting")
    button(page, "Job failed").click()
    button(page, "Report failed").click()
    expect(page.locator("#last")).to_contain_text(f"Job {failed.id} failed")
    assert shop.line(name).cut == older.run.sheets * each - 3

    page.get_by_role("link", name="All jobs").click()
    button(page, f"Correct job {older.id}").click()
    page.get_by_label("Sheets cut").fill("10")
    button(page, "Save").click()
    expect(page.locator(f"#job-{older.id}")).to_contain_text(f"10 of {older.run.sheets} sheets")
    assert (shop.line(name).cut, shop.line(name).damaged) == (10 * each - 3, 3)


def test_a_job_that_replaces_a_recalled_one_cannot_be_started_until_that_is_seen(page, shop):
    gone = shop.queue()[0]
    shows(page, gone, "Ready")
    start = button(page, "Start").bounding_box()
    page.evaluate("""() => {
        window.rested = new Set();
        new MutationObserver((changes) => changes.forEach(({ target }) => rested.add(target.innerText)))
            .observe(document.body, { subtree: true, attributeFilter: ["aria-disabled"] });
    }""")
    held = next(iter(gone.run.stations))
    shop.do(editing.hold, held, "planner")
    shop.settle()
    new = shop.queue()[0]
    expect(page.locator("#recalled")).to_contain_text(
        f"Job {gone.id} was recalled, because line {held} changed: it was put on hold."
    )
    expect(page.locator("#recalled")).to_contain_text(f"Job {new.id} takes its place")
    expect(button(page, "Put back")).not_to_have_attribute("aria-disabled", "true")  # Its rest is over.
    assert page.evaluate("[rested.has('Put back'), rested.has('Saw down')]") == [True, False]
    page.mouse.click(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
    button(page, "Start").press("Enter")
    expect(button(page, "Start")).to_be_disabled()
    button(page, "I have seen it").click()
    assert shop.queue()[0].state == "released"
    page.keyboard.press("Enter")
    shows(page, new, "Cutting")
    expect(page.locator("#recalled")).to_have_count(0)


def test_the_keyboard_alone_starts_a_job_prints_it_and_edits_a_line(page, shop):
    def tab_to(control) -> None:
        expect(control).to_be_enabled()
        for _ in range(60):
            if control.evaluate("control => control === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {control}")

    def enter(control) -> None:
        tab_to(control)
        page.keyboard.press("Enter")

    job = shop.queue()[0]
    enter(button(page, "Start"))
    expect(page.locator("#controls .large.go")).to_be_focused()
    enter(button(page, "Print"))
    with page.expect_popup() as printed:
        enter(button(page, "Cut sheets"))
    expect(printed.value.locator("h1")).to_have_text([f"Job {job.id}"])
    printed.value.close()
    expect(button(page, "Print")).to_be_focused()

    page.goto("/orders")
    menu = page.get_by_label("Change A/2")
    enter(menu)
    page.keyboard.press("Escape")
    expect(button(page, "Edit")).to_have_count(0)
    enter(menu)
    enter(button(page, "Edit"))
    enter(page.get_by_role("dialog").get_by_text("Name, edges and note"))
    tab_to(page.get_by_label("Part name"))
    page.keyboard.type("Shelf\n")
    expect(page.locator("#lines")).to_contain_text("Shelf")
    expect(menu).to_be_focused()


@pytest.mark.parametrize(
    ("language", "width", "unloading"),
    [
        ("pt-BR", 390, "manual"),
        pytest.param("en", 390, "pallets", marks=pytest.mark.slow),
        pytest.param("pt-BR", 1024, "pallets", marks=pytest.mark.slow),
        pytest.param("en", 1920, "manual", marks=pytest.mark.slow),
    ],
)
def test_every_page_fits_its_screen_in_the_shops_words_with_no_serious_fault(
    page, shop, request, language, width, unloading
):
    shop.configure(f'saws.holzma.unloading = "{unloading}"')
    wordy = line("x/1", 800, 400, 900, due=MONDAY, customer="Móveis Aurora " * 9, part="Side panel " * 9)
    shop.order(replace(wordy, order="Kitchen" * 9), line("BIG/1", 2300, 2250))
    shop.do(reports.fail, shop.start_next().id, "saw", "blade", 1)
    shop.settle()
    shop.start_next()
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"/?lang={language}")
    tabs = page.locator(".tabs a").evaluate_all("links => links.map(link => link.pathname)")
    thorough = request.node.get_closest_marker("slow") is not None
    axe, faults = Axe(), []

    def examine(where: str, scope: str = "html") -> None:
        found = axe.run(page, context=scope).response["violations"]
        faults.extend(
            (where, fault["id"], fault["nodes"][0]["html"])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        )
        faults.extend((where, word) for word in JARGON.findall(page.locator(scope).inner_text()))
        faults.extend((where, "overflows", part) for part in page.locator(scope).evaluate(OVERFLOWING))

    for path in (*tabs, *UNDER_THE_TABS, *(("/plans/2", "/sign-in") if thorough else ())):
        assert page.goto(path).ok
        examine(path)
        if thorough and unloading == "manual":
            faults.extend((path, "Tab misses", control) for control in missed_by_tab(page))
        openers = page.locator("[data-dialog]:enabled").evaluate_all(
            "all => all.map(one => one.dataset.dialog)"
        )
        for name in dict.fromkeys(openers) if thorough else ():
            page.locator(f"[data-dialog='{name}']").first.dispatch_event("click")
            examine(f"{path} {name}", "dialog[open]")
            page.keyboard.press("Escape")
    assert not faults, "\n".join(map(str, faults))
