"""The board's pages as the server renders them."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from html.parser import HTMLParser
from urllib.parse import urlencode

import pytest

from sawplan.store import Database
from sawplan.store.access import tokens
from sawplan.store.floor import operations, reports
from sawplan.store.orders import editing
from tests.support.shop import MONDAY, SAW, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

TABS = ("/", "/plan", "/orders", "/history")
HOSTILE = "<img src=x onerror=alert(1)>\"'&#?{{7*7}}%s</script></title></template>"
ASKING = {"promise"}
OPERATING = ASKING | {"start", "done", "stop", "unloading", "rush"}
PLANNING = {"hold", "cancel", "line", "orders", "changes"}
TWO_SAWS = """
[saws.north]
[saws.south]
[materials."HB-3.2"]
thickness = 3.2
saw = "north"
boards = [{ length = 4880, width = 2170 }]
[materials."HB-2.5"]
thickness = 2.5
saw = "south"
boards = [{ length = 4880, width = 2130 }]
"""


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.elements: list[tuple[str, dict]] = []
        self._pieces: list[str] = []
        self.feed(html)
        self.text = " ".join(" ".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self._pieces.append(data)

    def values(self, attribute: str) -> list[str]:
        return [attributes[attribute] for _, attributes in self.elements if attributes.get(attribute)]


class Reader:
    """Someone signed in."""

    def __init__(self, api, role: str) -> None:
        self.client = api.client()
        self.client.follow_redirects = True
        token = api.shop.do(tokens.create, role, role, None, "test")
        assert self.client.post("/api/session", json={"token": token}).is_success

    def read(self, path: str, status: int = 200, **query) -> Page:
        answer = self.client.get(path, params=query or None)
        assert answer.status_code == status, answer.text
        return Page(answer.text)


@pytest.fixture
def admin(api):
    return Reader(api, "admin")


@pytest.mark.parametrize(("length", "turned"), [(500, True), (2000, False)])
def test_the_operator_is_told_to_turn_the_book(shop, admin, length, turned):
    shop.configure("[saws.holzma]\nturned_patterns = true\nmax_head_cuts = 0\nstrip_width = [100, 600]")
    shop.order(line("A/1", length, 2500 - length, 10, grain="length"))
    shop.settle()
    assert shop.queue()[0].run.pattern.turned == turned
    assert ("Turn the book" in admin.read("/").text) == turned


def test_every_page_asks_a_stranger_to_sign_in_and_then_leads_back(shop, api):
    client = api.client()
    shop.order(line("SECRET/1"))
    for path in (*TABS, "/plans/1", "/line?name=SECRET%2F1"):
        answer = client.get(path, follow_redirects=True)
        assert answer.url.path == "/sign-in"
        assert Page(answer.text).values("data-go") == [path]
        assert "Station 1" not in answer.text


def test_signing_in_never_leads_off_the_board(admin):
    for elsewhere in ["//example.test", "/\\example.test", "https://example.test", "javascript:1"]:
        assert admin.read("/sign-in", next=elsewhere).values("data-go") == ["/"]


def test_a_saws_token_sees_no_page(api):
    client = api.holder("agent", "saw", SAW)
    assert [client.get(path).status_code for path in TABS] == [403] * len(TABS)


def test_empty_pages_say_what_to_do_next(admin):
    advice = (
        "as soon as there is an order",
        "Add an order or upload",
        "have your ERP send",
        "to make the first",
    )
    for path, words in zip(TABS, advice, strict=True):
        assert words in admin.read(path).text


def test_now_shows_the_job_its_books_and_the_stations(shop, admin):
    shop.order(line("A/1", 1200, 700, 50_000))
    first = shop.cut_next()
    job = shop.start_next()
    parts = first.run.sheets * first.run.pattern.yields["A/1"]
    page = admin.read("/")
    assert f"Job {job.id} Cutting" in page.text
    assert f"Books {job.run.sheets // 40} 40 in a book Sheets {job.run.sheets}" in page.text
    assert f"A/1 {parts:,} / 50,000" in page.text
    assert "A/1" in page.values("data-line")
    assert page.text.count("Empty") == 3


def test_now_counts_the_books_of_a_run_and_lists_each_next_pattern_once(shop, admin):
    shop.order(line("A/1", quantity=90_000), line("B/1", quantity=100, material="HB-2.5"))
    while (first := shop.current().plan.runs[0]).pattern != shop.current().plan.runs[1].pattern:
        shop.cut_next()
    sheets = sum(run.sheets for run in shop.current().plan.runs if run.pattern == first.pattern)
    text = admin.read("/").text
    assert f"{-(-sheets // 40)} books · {sheets} sheets" in text.partition("This pattern until")[2]
    assert f"· {first.sheets} sheets" not in text and "Sheets to fetch" in text


def test_a_program_that_claims_its_own_jobs_is_left_to_start_the_next(shop, admin):
    shop.order(line("A/1", quantity=90_000))
    shop.do(reports.start, shop.queue()[0].id, "ana")
    shop.settle()
    first, second, *_ = shop.queue()
    assert admin.read("/").values("data-then") == [f"POST /api/jobs/{second.id}/start"]
    shop.do(reports.put_back, first.id, "ana")
    shop.do(reports.start, first.id, "bridge", "its-key")
    assert admin.read("/").values("data-then") == []


def test_now_says_why_a_job_went_and_which_pallet_must_come_off(shop, admin):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    gone = shop.queue()[0]
    shop.do(editing.cancel, "A/1", "planner")
    shop.order(line("B/1", material="HB-2.5"))
    text = admin.read("/").text
    assert f"Job {gone.id} was recalled, because line A/1 changed: it was cancelled." in text
    assert "on another board: HB-2.5" in text and "Take the part pallet of A/1 off station 1." in text
    assert "porque a linha A/1 mudou: foi cancelada" in admin.read("/", lang="pt-BR").text


def test_now_says_when_held_lines_fill_every_station(shop, admin):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    shop.do(editing.hold, "A/1", "planner")
    shop.order(line("B/1"))
    for page in ("/", "/plan"):
        assert "No station is free" in (text := admin.read(page, lang="en").text)
        assert "take the pallet of A/1 off station 1" in text
        assert "retire o palete de A/1 da estação 1" in admin.read(page, lang="pt-BR").text


def test_now_says_when_it_waits_for_boards(shop, admin):
    shop.configure(
        'materials."HB-3.2" = { thickness = 3.2, boards = [{ length = 4880, width = 2170, stock = 40 }] }'
    )
    shop.order(line("A/1", quantity=9000))
    assert "1 line waits for boards" in admin.read("/").text
    shop.cut_all()
    assert all("Waiting for boards" in admin.read(path).text for path in ("/", "/plan"))


def test_a_saw_with_no_station_speaks_of_none(api, shop, admin):
    shop.configure('saws.holzma = { stations = 0, unloading = "manual" }')
    shop.order(*(line(f"K/{n}", 900 + 70 * n, 700, 9) for n in range(1, 7)))
    while queue := shop.queue():
        for path in ("/", f"/api/jobs/{queue[0].id}/export"):
            assert not re.search(r"Station|part pallet of ", admin.read(path).text)
        shop.cut_next()
    assert "by hand" in api.refused("PUT", "/api/saws/holzma/unloading", {"unloading": "pallets"})[2]


def test_a_saw_that_is_unloaded_by_hand_lists_the_jobs_parts(shop, admin):
    shop.configure('saws.holzma.unloading = "manual"')
    shop.order(*(line(f"K/{n}", 400 + 10 * n, 300, 2, part=f"Rail {n}.") for n in range(1, 13)))
    text, job = admin.read("/").text.partition("This job Cut Station")[2], shop.queue()[0]
    assert len(job.run.stations) > 4
    assert [text.count(f"Rail {name[2:]}.") for name in job.run.stations] == [1] * len(job.run.stations)


@pytest.mark.parametrize(
    ("role", "expected"), [("viewer", ASKING), ("operator", OPERATING), ("planner", OPERATING | PLANNING)]
)
def test_a_role_is_offered_only_what_it_may_do(shop, api, role, expected):
    shop.order(line("A/1"))
    reader = Reader(api, role)
    routes = {route for path in TABS for route in reader.read(path).values("data-api")}
    assert {route.partition("?")[0].rpartition("/")[2] for route in routes} - {"session"} == expected


def test_users_text_stays_text_and_nothing_comes_from_outside(shop, admin):
    hostile = replace(line("x/1", quantity=3000, due=MONDAY, customer=HOSTILE), order=HOSTILE)
    shop.do(editing.add, [hostile], HOSTILE)
    shop.erp.insert([("BAD", "1", HOSTILE, HOSTILE, 1, 1, HOSTILE)])
    shop.settle()
    shop.cut_next(damaged={hostile.name: 1})
    shop.start_next()
    shop.do(operations.stop_saw, SAW, HOSTILE, HOSTILE)
    shop.settle()
    stories = [f"/line?{urlencode({'name': name})}" for name in (hostile.name, "BAD/1")]
    searched = f"/orders?{urlencode({'q': HOSTILE})}"
    orders = "/orders?by=order", f"/order?{urlencode({'name': HOSTILE})}"
    for path in (*TABS, "/plans/1", *stories, *orders, searched):
        answer = admin.client.get(path)
        page = Page(answer.text)
        assert answer.status_code == 200
        assert HOSTILE in page.text, path
        assert [a["src"] for tag, a in page.elements if tag in ("script", "img")] == [
            "/static/board.js",
            "/static/icon.svg",
        ]
        assert not [name for _, a in page.elements for name in a if name.startswith("on") or name == "style"]
        assert all(re.match(r"/\w|/$|/\?|#main$", target) for target in page.values("href")), path
        policy = answer.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'") and "unsafe" not in policy
    assert stories[0] in admin.read("/").values("href")
    assert repr(HOSTILE) in admin.read("/", 404, saw=HOSTILE).text


def test_plan_puts_late_lines_first_and_marks_them_in_words(shop, admin):
    shop.order(
        line("LATE/1", due=MONDAY - timedelta(hours=2)), line("FINE/1", due=MONDAY + timedelta(days=2))
    )
    text = admin.read("/plan").text
    assert (
        text.index("1 line will be late")
        < text.index("LATE/1")
        < text.index("Timeline")
        < text.index("FINE/1")
    )
    listed = admin.read("/orders", show="late").text
    assert "LATE/1" in listed and "FINE/1" not in listed


def test_orders_are_searched_filtered_and_paged(shop, admin):
    shop.do(editing.add, [line(f"N/{n}", customer="Aurora" * (n == 7)) for n in range(60)], "planner")
    shop.do(editing.add, [line("BIG/1", 2300, 2250)], "planner")

    def listed(page: Page) -> set[str]:
        return {name for name in page.values("id") if name.startswith("line-")}

    first = admin.read("/orders")
    rest = admin.read(next(target for target in first.values("href") if "cursor=" in target))
    assert (len(listed(first)), len(listed(first) | listed(rest))) == (50, 61)
    assert listed(admin.read("/orders", q="aurora")) == {"line-N/7"}
    assert "2300 x 2250 does not fit" in admin.read("/orders", show="rejected").text
    assert "No lines match" in admin.read("/orders", material="HB-2.5").text


def test_history_leads_to_the_plan_in_force_at_a_time_on_the_plants_clock(shop, admin):
    shop.configure('timezone = "America/Sao_Paulo"')
    shop.order(line("A/1", quantity=9000))
    shop.wait(hours=1)
    shop.order(line("B/1"))
    assert "Mon 4 Jan 04:00:00 Line added" in admin.read("/history", view="plans").text
    assert admin.client.get("/history", params={"at": "2027-01-04T03:59"}).url.path == "/plans/1"
    assert admin.client.get("/history", params={"at": "2027-01-04T04:00"}).url.path == "/plans/2"
    assert "no plan yet at Mon 4 Jan 02:59" in admin.read("/history", at="2027-01-04T02:59").text
    stored = admin.read("/plans/2").text
    assert "Line added B/1" in stored and "Lines added B/1" in stored and "In force" in stored
    assert "Superseded" in admin.read("/plans/1").text


def test_a_finished_line_has_its_story_and_counts_in_the_day(shop, admin):
    shop.now = datetime.now(UTC) + timedelta(hours=1)  # The triggers date a line's events by the real clock.
    shop.order(line("A/1", quantity=300, due=shop.now + timedelta(days=1)))
    shop.do(editing.change, "A/1", {"quantity": 320}, "paula")
    shop.settle()
    shop.cut_next(damaged={"A/1": 20})
    shop.cut_all()
    story = admin.read("/line", name="A/1").text.partition("Its story")[2]
    steps = ["Line added", "Quantity 300 → 320 paula", "Taken into the plan", "20 damaged", "Line completed"]
    assert sorted(steps, key=story.index) == steps
    assert "On time 100% · 1 of 1 lines" in admin.read("/history").text


def test_each_saw_has_its_own_pages(shop, admin):
    shop.configure(TWO_SAWS)
    shop.order(line("N/1"), line("S/1", material="HB-2.5"))
    north, south = admin.read("/"), admin.read("/", saw="south")
    assert (set(north.values("data-line")), set(south.values("data-line"))) == ({"N/1"}, {"S/1"})
    assert "/?saw=south" in north.values("href")
    assert "/plan?saw=south" in south.values("href")


def test_a_page_is_sent_again_only_when_something_has_changed(shop, admin):
    def changed(action) -> bool:
        tag = admin.client.get("/plan").headers["ETag"]
        action()
        return admin.client.get("/plan", headers={"If-None-Match": tag}).status_code == 200

    assert not changed(lambda: None)
    assert changed(lambda: shop.erp.insert([("A", "1", "HB-3.2", 1200, 700, 5000)]))
    assert changed(shop.take_in)
    assert changed(shop.settle)
    assert changed(lambda: shop.do(reports.start, shop.queue()[0].id, "saw"))
    assert changed(lambda: shop.wait(minutes=1))


def test_a_daemon_that_is_not_running_its_loop_is_named(admin):
    assert "Sawplan is not taking in changes." in admin.read("/").text


def test_without_the_database_a_page_says_so_and_waits(shop, admin, monkeypatch, tmp_path):
    monkeypatch.setattr(shop.database, "engine", Database(f"sqlite:///{tmp_path}/gone/x.db").engine)
    page = admin.read("/plan", 503)
    assert "This page will come back by itself." in page.text and str(tmp_path) not in page.text
    assert page.values("data-etag")


def test_a_bad_address_gets_a_page_that_names_the_cause(admin):
    for path, status, cause in [
        ("/plans/99", 404, "There is no plan 99."),
        ("/plans/x", 422, "plan_id"),
        ("/line?name=Z/9", 404, "There is no line 'Z/9'."),
        ("/history?at=soon", 422, "at:"),
        ("/history?until=0001-01-01", 422, "until:"),
        ("/orders?q=%00", 422, "U+0000"),
        ("/orders?cursor=nothing", 422, "not a cursor"),
    ]:
        assert cause in admin.read(path, status).text


def test_the_language_follows_the_browser_until_one_is_chosen(shop, admin):
    shop.order(line("A/1", 1200.5, quantity=2000, due=MONDAY))
    admin.client.headers["Accept-Language"] = "de, pt-PT;q=0.8, en;q=0.5"
    assert "1200,5 \N{MULTIPLICATION SIGN} 700 HB-3.2 0 / 2.000 seg 4 jan 06:00" in admin.read("/orders").text
    for path in (*TABS, "/plans/1", "/line?name=A/1"):
        assert admin.read(path).values("lang")[0] == "pt-BR"
    admin.read("/", lang="en")
    assert "0 / 2,000 Mon 4 Jan 06:00" in admin.read("/orders").text
