"""A whole shift through the browser alone, in front of a real daemon and workers.

The saw here is a ledger. It cuts what the Now page draws, as often as the page says, and takes no time
over it. In the end Sawplan's counts must be the ledger's.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.support.browsing import press, signed_in
from tests.support.plant import Plant
from tests.support.servers import eventually

pytestmark = pytest.mark.slow

BOARD = "HB-3.2"
ORDERS = {
    "SO-1": [(BOARD, 2032, 1219, 7200), (BOARD, 864, 762, 12_000), (BOARD, 1575, 762, 7000)],
    "SO-2": [(BOARD, 1200, 700, 12_000), (BOARD, 1830, 915, 7000), (BOARD, 1100, 530, 14_000)],
    "SO-3": [("HB-2.5", 1500, 1000, 7000), ("HB-2.5", 2100, 690, 7000), (BOARD, 1390, 1050, 6000)],
}
RUSH = [(BOARD, 1000, 600, 1500)]
PRESSES_FOR_TROUBLE = 8
"""The wrong press, and Start whenever the saw has stood or its next job was recalled."""

READ_NOW = """() => {
    const text = (selector, parent = document) => parent.querySelector(selector)?.innerText ?? "";
    return {
        heading: text("#job"), empty: text(".job .empty h2"), last: text("#last"),
        sheets: text(".counts div:nth-child(2) dd"), time: text(".timing .heading"),
        pattern: document.querySelector("#drawing")?.innerHTML,
        parts: [...document.querySelectorAll("#drawing .part")].map((part) => part.parentNode.dataset.line),
        stations: [...document.querySelectorAll(".station")].map((card) => text(".line", card)),
        notices: [...document.querySelectorAll(".job .notice")].map((notice) => notice.innerText).join(" "),
    };
}"""


def figure(text: str) -> int:
    return int(re.search(r"[\d,]+", text)[0].replace(",", ""))


@dataclass
class Saw:
    """What really happens on the floor."""

    rack: int
    """The sheets of BOARD."""
    ordered: dict[str, int] = field(default_factory=dict)
    good: Counter = field(default_factory=Counter)
    sheets: int = 0
    minutes: float = 0
    patterns: list[str] = field(default_factory=list)
    pallets: dict[int, str] = field(default_factory=dict)
    jobs: dict[int, dict] = field(default_factory=dict)

    def cut(self, shown: dict, sheets: int | None = None) -> None:
        job, whole = figure(shown["heading"]), figure(shown["sheets"])
        sheets = whole if sheets is None else sheets
        assert job not in self.jobs, "a job is cut twice"
        self.jobs[job] = shown | {"cut": sheets}
        self.sheets += sheets
        self.rack -= sheets * (BOARD in shown["heading"])
        assert self.rack >= 0, "a job needs boards that are not there"
        self.minutes += int(re.search(r"(\d+)\smin$", shown["time"])[1]) * sheets / whole
        self.patterns.append(shown["pattern"])
        for name, each in Counter(shown["parts"]).items():
            station = 1 + shown["stations"].index(name)
            if (other := self.pallets.pop(station, name)) != name:
                assert f"pallet of {other} off station {station}" in shown["notices"], "a pallet is mixed"
            self.good[name] += each * sheets
            if self.good[name] < self.ordered[name]:
                self.pallets[station] = name


class Operator:
    def __init__(self, page, saw: Saw) -> None:
        self.page, self.saw = page, saw
        self.presses = 0

    def look(self) -> dict:
        return self.page.evaluate(READ_NOW)

    def press_until(self, control, done, what: str) -> None:
        """As a person does: read a notice if there is one, and press again if the page did not take it."""

        def tried() -> bool:
            if not done(self.look()):
                seen = self.page.get_by_role("button", name="I have seen it")
                (seen if seen.is_visible() else control).evaluate_all("all => all[0]?.click()")
            return done(self.look())

        self.page.wait_for_load_state()  # A scripted click can reach a page that is not shown yet.
        self.presses += 1
        eventually(tried, what)

    def job_on_saw(self) -> dict | None:
        """Start one if need be. None if there is no more to cut."""
        idle = ("Nothing to cut", "Waiting for boards")

        def settled(shown: dict) -> bool:
            return "Cutting" in shown["heading"] or shown["empty"] in idle

        if not settled(self.look()):
            self.press_until(self.page.get_by_role("button", name="Start", exact=True), settled, "a job")
        return shown if (shown := self.look())["heading"] else None

    def report_done(self, job: int, control: str = ".large") -> None:
        # Cutting takes minutes, in which the next job is released.
        more = self.page.get_by_text(re.compile(r"and start job|The last job of the plan"))
        expect(more.first).to_be_visible()
        button = self.page.locator(f"#controls {control}[data-api$='/{job}/done']")
        self.press_until(button, lambda shown: f"Job {job} was done" in shown["last"], f"job {job} to end")
        expect(self.page.locator("form[aria-busy]")).to_have_count(0)

    def work(self, jobs: int = 1000) -> None:
        for _ in range(jobs):
            if not (shown := self.job_on_saw()):
                return
            self.saw.cut(shown)
            self.report_done(figure(shown["heading"]))

    def confirm(self, opener: str, button: str, **fields: object) -> None:
        self.page.get_by_role("button", name=opener).first.click()
        for name, value in fields.items():
            self.page.get_by_role("dialog").locator(f"[name='{name}']").fill(str(value))
        press(self.page.get_by_role("dialog"), button)
        expect(self.page.get_by_role("dialog")).to_have_count(0)

    def enter_stock(self, action: str, button: str, sheets: int) -> None:
        self.page.get_by_role("link", name="Stock").first.click()
        self.confirm(f"{action}: {BOARD}", button, quantity=sheets)
        self.page.get_by_role("link", name="Now").click()
        expect(self.page.locator("#now")).to_be_visible()


def add_order(office, saw: Saw, order: str, lines: list[tuple]) -> None:
    office.goto("/orders")
    press(office, "New order")
    form = office.get_by_role("dialog")
    form.locator("[name=order]").fill(order)
    for number, (material, *figures) in enumerate(lines, 1):
        if number > 1:
            press(form, "Another line")
        form.locator("[name=material]").last.select_option(material)
        for name, value in zip(("length", "width", "quantity"), figures, strict=True):
            form.locator(f"[name={name}]").last.fill(str(value))
        saw.ordered[f"{order}/{number}"] = figures[-1]
    press(form, "Add the order")
    expect(form).to_have_count(0)


@pytest.fixture
def plant(tmp_path, redis):
    # It is about noon there, so that the shift report's day does not end during the test.
    zone = f"Etc/GMT{datetime.now(UTC).hour - 12:+}"
    settings = f'timezone = "{zone}"\nplanning.improve_seconds = 1'
    with Plant(tmp_path, f"sqlite:///{tmp_path / 'sawplan.db'}", redis.url, settings) as plant:
        yield plant.open("replan", "improve")


def test_a_shift_with_a_wrong_press_a_rush_a_breakdown_and_a_shortage(browser, plant):
    saw = Saw(rack=20_000)
    with signed_in(browser, plant.url, plant.token) as office:
        office.goto("/settings")
        press(office, "New token")
        office.get_by_role("dialog").get_by_label("Name").fill("joana")
        office.get_by_role("dialog").get_by_label("Role").select_option("operator")
        press(office, "Create")
        with signed_in(browser, plant.url, office.locator("dialog .secret").inner_text()) as page:
            operator = Operator(page, saw)
            operator.enter_stock("Count", "Save the count", saw.rack)
            for order, lines in ORDERS.items():
                add_order(office, saw, order, lines)
            expect(page.locator("#job")).to_be_visible()
            operator.work(3)
            damaged = wrong_presses(operator)
            operator.work(3)
            rush(operator, office, plant)
            breakdown(operator)
            operator.work(3)
            shortage(operator)
            operator.work()
            assert operator.look()["empty"] == "Nothing to cut"

        changes = sum(a != b for a, b in zip([None, *saw.patterns], saw.patterns, strict=False))
        assert saw.minutes > 7 * 60 and len(saw.jobs) <= changes + saw.minutes / 15
        assert operator.presses <= len(saw.jobs) + PRESSES_FOR_TROUBLE

        office.goto("/orders?show=all")
        for name, quantity in saw.ordered.items():
            row = office.get_by_role("row").filter(has_text=name)
            expect(row).to_contain_text(re.compile(rf"\b{saw.good[name]:,} / {quantity:,}.*Completed", re.S))
            assert quantity <= saw.good[name] <= quantity * 1.01
        office.goto("/stock")
        assert (
            figure(office.get_by_role("row").filter(has_text=BOARD).locator(".sheets").inner_text())
            == saw.rack
        )
        office.goto("/shift")
        for heading, count in (
            ("Sheets", saw.sheets),
            ("Good parts", saw.good.total()),
            ("Damaged parts", damaged),
        ):
            assert figure(office.get_by_role("row").filter(has_text=heading).first.inner_text()) == count
        expect(office.locator("#stoppages")).to_contain_text("blade change")


def wrong_presses(operator: Operator) -> int:
    """A job is reported before it is cut, and damage is found in an old one. Returns the damaged parts."""
    page, saw = operator.page, operator.saw
    operator.report_done(figure(operator.job_on_saw()["heading"]))
    operator.job_on_saw()
    operator.confirm("Put back", "Nothing was cut")
    operator.confirm("Undo", "Nothing was cut")

    job, shown = next(iter(saw.jobs.items()))
    name, damaged = shown["parts"][0], 7
    page.get_by_role("link", name="All jobs").click()
    operator.confirm(f"Correct job {job}", "Save", **{name: damaged})
    saw.good[name] -= damaged
    page.get_by_role("link", name="Now").first.click()
    expect(page.locator("#now")).to_be_visible()
    return damaged


def rush(operator: Operator, office, plant: Plant) -> None:
    """The ledger's minutes do not move Sawplan's clock, so only the forecast can be held to the rush."""

    def in_time() -> bool:
        line = plant.http.get("/api/line", params={"name": "SO-9/1"}).json()
        times = [datetime.fromisoformat(line[key]) for key in ("finish", "rush_due") if line[key]]
        return len(times) == 2 and times[0] <= times[1]

    saw = operator.saw
    add_order(office, saw, "SO-9", RUSH)
    press(office.get_by_role("row").filter(has_text="SO-9/1"), "Rush")
    expect(office.get_by_role("dialog")).to_contain_text("Extra sheets")
    press(office, "Rush it")
    expect(office.get_by_role("dialog")).to_have_count(0)
    while saw.good["SO-9/1"] < saw.ordered["SO-9/1"]:
        eventually(in_time, "the rushed line to be planned in time")
        operator.work(1)


def breakdown(operator: Operator) -> None:
    shown = operator.job_on_saw()
    sheets = figure(shown["sheets"]) // 3
    operator.saw.cut(shown, sheets)
    operator.confirm("Job failed", "Report failed", sheets=sheets, reason="the blade broke")
    operator.confirm("Saw down", "Report the saw down", reason="blade change")
    expect(operator.page.get_by_role("heading", name="The saw is down")).to_be_visible()
    press(operator.page, "Saw is back")


def shortage(operator: Operator) -> None:
    """Most of the rack turns out to be wet. The saw cuts what it can, and then waits for a delivery."""
    saw, shown = operator.saw, operator.job_on_saw()
    saw.cut(shown)
    operator.report_done(figure(shown["heading"]), ":not(.large)")
    saw.rack = 300
    operator.enter_stock("Count", "Save the count", saw.rack)
    operator.work()
    assert operator.look()["empty"] == "Waiting for boards"
    saw.rack += 9000
    operator.enter_stock("Delivery", "Add to stock", 9000)
    expect(operator.page.locator("#job")).to_be_visible()
