"""The commands that ask the daemon, against a real server."""

import re
import subprocess
import sys
from datetime import UTC

import pytest
from python_calamine import CalamineWorkbook

from sawplan.store.orders import lines as order_lines
from sawplan_daemon.cli.plan_table import print_plan
from sawplan_daemon.supervise import ports
from sawplan_workers import presence
from tests.support.shop import line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

PART = "--material HB-3.2 --length 1200 --width 700 --quantity 9000"


def test_a_file_is_previewed_imported_as_before_and_undone(sawplan, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("Material,Alfa,Beta,Qty\nHB-3.2,1200,700,50\n")
    asked = sawplan("orders preview a.csv", exits=1)
    assert "Alfa" in asked and "1200" in asked and "--column" in asked
    options = "--column Alfa=length --column Beta=width"
    assert "1200 x 700" in sawplan(f"orders preview a.csv {options}")
    assert "No file" in sawplan("orders imports")
    sawplan(f"orders import a.csv {options} --remember")
    assert "--column" in sawplan("orders import b.csv --no-recall", exits=2)
    assert "Alfa=length" in sawplan("orders preview b.csv")
    assert "undo-import 2" in sawplan("orders import b.csv")
    assert "b.csv, which added 1 line" in sawplan("orders undo-import 2")
    assert [one["name"] for one in sawplan("orders --json")["items"]] == ["a/1"]
    assert "1 undone" in " ".join(sawplan("orders imports").split())


def test_a_line_from_its_arrival_to_its_story(sawplan, shop):
    sawplan("settings set", 'timezone="America/Sao_Paulo"')
    assert "No line matches" in sawplan("orders")
    assert "Added SO-1/1" in sawplan(f"orders add SO-1/1 {PART} --due 2027-01-05T14:00")
    assert "unchanged" in sawplan(f"orders add SO-1/1 {PART} --due 2027-01-05T14:00")
    assert "a different line" in sawplan(f"orders add SO-1/1 {PART}", exits=2)
    assert "does not fit" in sawplan(f"orders add SO-1/2 {PART} --length 9000", exits=1)
    assert "priority: " in sawplan(f"orders add SO-1/3 {PART} --priority 11", exits=2)
    shop.settle()
    listed = sawplan("orders list so-1")
    assert "2027-01-05 14:00" in listed and "SO-1/2: 9000 x 700 does not fit" in listed
    assert sawplan("orders show SO-1/1 --json")["due"] == "2027-01-05T17:00:00Z"
    assert sawplan("orders change SO-1/1 --due none --quantity 8000 --json")["due"] is None
    statuses = {"hold": "held", "resume": "open", "rush": "open", "cancel": "cancelled", "delete": "deleted"}
    for verb, status in statuses.items():
        assert status in sawplan(f"orders {verb} SO-1/1")
    assert "quantity 9000 -> 8000" in sawplan("orders story SO-1/1")


def test_a_file_is_imported_whole_or_not_at_all(sawplan, tmp_path):
    (tmp_path / "book.csv").write_text("length,width,Stk.Zahl\n1200,700,5\n900,wide,5\n")
    command = "orders import book.csv --material HB-3.2 --column Stk.Zahl=quantity"
    assert "book/2 (row 3): " in sawplan(command, exits=2)
    assert "1 added, 0 unchanged, 1 skipped" in sawplan(f"{command} --partial --dry-run", exits=1)
    assert sawplan("orders --json")["items"] == []
    assert sawplan(f"{command} --partial --json", exits=1)["added"] == ["book/1"]
    assert "0 added, 1 unchanged" in sawplan(f"{command} --partial", exits=1)
    assert "absent.csv: No such file" in sawplan("orders import absent.csv", exits=2)


def test_whole_orders_and_the_questions_about_a_line(sawplan, shop):
    shop.order(line("A/1", quantity=30_000), line("A/2", 900), line("B/1", 800))
    change = sawplan("orders redate --order A --due 2027-01-04T06:10 --json")
    shop.settle()
    assert [order["order"] for order in sawplan("orders summary --late --json")["items"]] == ["A"]
    assert "was ordered with less time" in sawplan("orders why-late A/1")
    assert "Changed: A/1, A/2." in sawplan(f"orders undo {change['id']}")
    assert "Rushed, B/1 would finish at" in sawplan("orders rush B/1 --dry-run")
    assert shop.line("B/1").rush_due is None
    assert "`sawplan orders undo" in sawplan("orders hold A/1 B/1")
    assert "Left as they were: A/2" in sawplan("orders resume --order A")
    assert "--order" in sawplan("orders cancel", exits=2)


def test_a_promise_exits_by_its_answer(sawplan, tmp_path):
    assert sawplan(f"orders promise {PART} --due 2027-01-05").startswith("Yes")
    (tmp_path / "trial.csv").write_text("length,width,quantity\n1200,700,90000\n")
    assert "LATE" in sawplan("orders promise trial.csv --material HB-3.2 --due 2027-01-04T06:30", exits=1)
    assert sawplan("orders --json")["items"] == []


def test_plans_are_shown_compared_verified_and_replayed(sawplan, shop, tmp_path):
    shop.order(line("A/1", quantity=9000))
    shop.wait(minutes=5)
    shop.order(line("B/1", 900, 500))
    assert "x A/1 @1" in sawplan("plan") and sawplan("plan --json")["id"] == 2
    assert "line_added" in sawplan("plans") and "B/1" not in sawplan("plans show 1")
    assert sawplan("plans --limit 1 --json")["next"] == "2"
    assert sawplan("plans at 2027-01-04T06:04 --json")["id"] == 1
    assert sawplan("plans diff 2") == sawplan("plans diff 1 2")
    assert sawplan("plans diff 2 --json")["added"] == ["B/1"]
    assert "keeps every rule" in sawplan("plans verify 2")
    assert "the same runs" in sawplan("plans replay 1")
    assert "There is no plan 9" in sawplan("plans verify 9", exits=2)
    assert "B/1" in sawplan("history events --plan 2")
    sawplan("plan --export plan.csv")
    assert "B/1" in (tmp_path / "plan.csv").read_text()
    for command, words in (
        ("plan --minutes 1", "Job 1"),
        ("plans show 1", "Run 1"),
        ("jobs show 1", "Job 1"),
    ):
        sawplan(f"{command} --export sheets.html --labels labels.html --label-paper roll")
        sheets, labels = ((tmp_path / name).read_text() for name in ("sheets.html", "labels.html"))
        assert words in sheets and words in labels and "size: 100mm 50mm" in labels


def test_the_floor_is_run_from_the_command_line(sawplan, shop, tmp_path):
    shop.order(line("A=B/1", quantity=9000))
    assert "released" in sawplan("jobs") and "out of turn" in sawplan("jobs start 2", exits=2)
    sawplan("jobs ptx 1 job.ptx")
    assert (tmp_path / "job.ptx").read_text().startswith("HEADER")
    sawplan("jobs start 1")
    assert sawplan("jobs done 1 --sheets 10 --damaged A=B/1=2 --json")["sheets_cut"] == 10
    assert f"A=B/1: {shop.line('A=B/1').cut} of 9000" in sawplan("floor")
    assert (
        "2027-01-04" in sawplan("history days")
        and sawplan("history days --json")["items"][-1]["damaged"] == 2
    )
    shop.settle()
    job = shop.start_next().id
    assert "Reason: jam" in sawplan(f"jobs fail {job} --reason jam")
    assert "A=B/1" not in sawplan("floor free 1")
    assert "DOWN since" in sawplan("floor stop --reason blade") and "running" in sawplan("floor resume")
    assert sawplan("floor unloading automatic --json")["unloading"] == "automatic"


def test_settings_go_out_and_come_back_as_toml(sawplan, tmp_path):
    assert "dry run" in sawplan("settings set planning.overrun_percent=2 --dry-run")
    assert "Changed holidays, planning" in sawplan(
        "settings set planning.overrun_percent=2 holidays=[2027-12-25]"
    )
    (tmp_path / "plant.toml").write_text(sawplan("settings show"))
    assert "in force already" in sawplan("settings apply plant.toml")
    assert "did you mean 'kerf'" in sawplan("settings set saws.holzma.kerff=4", exits=2)
    assert "ada" in sawplan("settings versions")


def test_a_slow_saw_is_noticed_and_calibrated(sawplan, shop):
    assert "has 0 jobs" in sawplan("settings calibrate", exits=2)
    shop.order(line("A/1", quantity=200_000))
    for _ in range(10):
        job = shop.start_next()
        shop.wait(seconds=1.5 * job.seconds)
        sawplan(f"jobs done {job.id}")
        shop.settle()
    assert "50 % off with the present values" in sawplan("settings calibrate").replace(".0 %", " %")
    assert "take 50 % more time than planned" in sawplan("status", exits=1)
    assert "saws.holzma.book_seconds from 80" in sawplan("settings calibrate --apply")
    assert "than planned" not in sawplan("status", exits=1)


def test_the_shift_and_what_people_did_are_shown_and_exported(sawplan, shop, tmp_path):
    shop.order(line("A/1", quantity=9000))
    job = shop.cut_next()
    sawplan("floor stop --reason =blade")
    shop.wait(minutes=12)
    assert "1 saw_stopped" in sawplan("history activity")
    assert "12 min  =blade" in sawplan("history shift")
    sawplan("history shift --export shift.csv")
    exported = (tmp_path / "shift.csv").read_text()
    assert f"sheets,{job.run.sheets}," in exported and "12,'=blade,ada" in exported
    sawplan("history shift --at 2027-01-03T12:00 --export shift.xlsx")
    assert CalamineWorkbook.from_path(tmp_path / "shift.xlsx").sheet_names == ["Shift", "Stoppages"]


def test_boards_with_and_without_a_cost_are_loaded_with_a_warning(sawplan):
    priced = 'materials."HB-3.2".boards=[{length=4880,width=2170,cost=30}]'
    assert "not HB-2.5 4880 x 2130, HB-4.8 5500 x 2130" in sawplan("settings set", priced)
    assert "not HB-2.5 4880 x 2130" in sawplan("status", exits=1)


def test_a_command_has_only_its_tokens_role(sawplan, monkeypatch):
    secret = sawplan("tokens create s.1 --role saw --saw holzma --json")["token"]
    assert "s.1" in sawplan("tokens") and secret not in sawplan("tokens")
    with monkeypatch.context() as patched:
        patched.setenv("SAWPLAN_TOKEN", secret)
        assert "holzma" in sawplan("floor")
        assert "needs the role admin" in sawplan("tokens", exits=2)
    assert "Revoked s.1" in sawplan("tokens revoke s.1")


def test_status_says_what_is_down_even_without_the_daemon(sawplan, shop, monkeypatch):
    shop.order(line("A/1"))
    assert "Lines: 1 open" in sawplan("status", exits=1)
    monkeypatch.setenv("SAWPLAN_URL", ports.url(ports.LOOPBACK, ports.vacant()))
    checks = {check["part"]: check["ok"] for check in sawplan("status --json", exits=1)["checks"]}
    assert checks == {"api": False, "database": True, "daemon": False, "redis": True, "workers": False}
    assert "does not answer" in sawplan("plan", exits=2)


def test_a_command_reads_an_answer_without_loading_what_its_type_needs(sawplan, shop):
    shop.order(line("A/1"))
    loaded = "{'numpy', 'sqlalchemy', 'fastapi'} & sys.modules.keys()"
    script = f"import sys, sawplan_daemon.cli as c; c.app(['orders'], standalone_mode=False); print({loaded})"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "A/1" in printed and printed.endswith("set()\n")


def test_users_text_stays_text_on_the_terminal(sawplan, shop):
    shop.erp.insert([("[red]\x1b[2J", "1", "HB-3.2", 900, 500, 5)])
    shop.settle()
    for command in ("orders", "history events"):
        printed = sawplan(command)
        assert "[red]\\x1b[2J/1" in printed and "\x1b" not in printed


def test_wrong_presses_are_taken_back_and_a_pallet_in_the_way_is_named(sawplan, api):
    api.shop.order(line("A/1", quantity=90_000))
    sawplan("jobs start 1")
    assert sawplan("jobs put-back 1 --json")["state"] == "released"
    api.shop.cut_next(sheets=5, damaged={"A/1": 9})
    assert sawplan("jobs correct 1 --damaged A/1=2 --json")["sheets_cut"] == 5
    assert api.shop.line("A/1").damaged == 2

    sawplan("orders cancel A/1")
    api.shop.order(line("B/1"))
    assert "A/1: take its part pallet off" in sawplan("floor show")
    assert "take the part pallet of A/1 off station 1" in sawplan(f"jobs start {api.shop.queue()[0].id}")


def test_a_blocked_line_is_shown_with_the_pallet_to_take_off(sawplan, shop, capsys):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    shop.order(line("B/1"))
    sawplan("orders hold A/1")
    shop.settle()
    capsys.readouterr()
    print_plan(shop.current().plan, UTC)
    for printed in (sawplan("plan"), capsys.readouterr().out):
        assert re.search("B/1 .* take the pallet of A/1 off station 1", printed) and "0 planned" in printed


def test_the_status_warns_of_a_blocked_saw_and_reads_the_backlog_of_no_other(sawplan, shop, monkeypatch):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    shop.order(line("B/1"), line("B/2"))

    def status():
        return sawplan("status", exits=1)  # No worker is running.

    def status_without_the_backlog():
        with monkeypatch.context() as patch:
            patch.delattr(order_lines, "open_on")
            return status()

    assert "can cut nothing" not in status_without_the_backlog()
    sawplan("orders hold A/1")
    shop.settle()
    warning = "Saw holzma can cut nothing, and 2 lines wait: .* take the pallet of A/1 off station 1"
    assert re.search(warning, status())
    sawplan("floor free 1")
    assert "can cut nothing" not in status_without_the_backlog()


def test_the_status_warns_if_no_worker_improves(sawplan, redis):
    for kind, warns in (("replan", True), ("improve", False)):
        presence.announce(redis.client, "worker", [kind])
        assert ("No worker takes `improve`" in sawplan("status", exits=1)) == warns


def test_what_needs_a_person_is_in_the_status_until_it_is_answered(sawplan, api):
    shop, lines = api.shop, [line("A/1", quantity=10), line("A/2", quantity=10)]
    shop.order(*lines)
    shop.cut_all()
    shop.erp.run("DELETE FROM order_lines")
    shop.settle()
    shop.wait(hours=1)
    shop.settle()
    shop.order(*lines)
    assert sum("needs a person" in warning for warning in api.ok("GET", "/api/status")["warnings"]) == 2
    assert sawplan("orders renew A/1 --json")["status"] == "open"
    assert sawplan("orders clear-flag A/2 --json")["status"] == "completed"
    assert sawplan("orders list --flagged --json")["items"] == []

    shop.erp.run("DROP TABLE order_lines")
    shop.settle()
    [check] = [check for check in api.admin.get("/readyz").json()["checks"] if check["part"] == "order_lines"]
    assert not check["ok"] and "is missing" in check["detail"]


def test_one_command_ends_a_job_and_starts_the_next_and_another_says_what_to_fetch(sawplan, shop):
    assert "Nothing to fetch" in sawplan("floor fetch")
    shop.order(line("A/1", quantity=30_000, part="Door"))
    assert "4880 x 2170" in sawplan("floor fetch")
    assert sawplan("floor fetch --json")["boards"][0]["shift"] == shop.current().plan.summary.sheets
    sawplan("jobs start 1")
    shop.settle()
    assert "Door" in sawplan("jobs done 1 --then-start 2")
    assert (shop.queue()[0].id, shop.queue()[0].state) == (2, "started")
    sawplan("orders change A/1 --part Shelf --edge-3 PVC --note oiled")
    assert all(words in sawplan("orders show A/1") for words in ("Shelf", "3: PVC", "oiled"))


def test_a_backup_is_restored_and_confirmed(sawplan, shop, api):
    shop.order(line("A=B/1"))
    assert "to plant.db" in sawplan("backup plant.db")
    assert "name a backup" in sawplan("restore", exits=2)
    assert "numbered from" in sawplan("restore plant.db")
    shop.settle()
    assert any("sawplan recovery" in warning for warning in api.ok("GET", "/api/status")["warnings"])
    assert "A=B/1" in sawplan("recovery") and shop.queue() == []
    assert "like SO-1042/3=250" in sawplan("recovery confirm --cut 250", exits=2)
    sawplan("recovery confirm --cut A=B/1=250")
    shop.settle()
    assert "was 0, cut 250" in sawplan("orders story A=B/1") and shop.queue()
    assert "No restore" in sawplan("recovery")


def test_an_archive_is_read_with_no_daemon(sawplan, shop, api, monkeypatch):
    shop.now = shop.now.replace(year=2021)  # The command goes by the real clock.
    for number in range(4):
        shop.order(line(f"A/{number}", quantity=100))
        shop.cut_all()
    assert "not a date" in sawplan("archive --before yesterday", exits=2)
    assert "no file was written" in sawplan("archive --before 2021-01-04")
    assert "Moved" in sawplan("archive old.db --before 2021-01-05")
    assert "old.db" in sawplan("plans verify 1", exits=2)
    oldest = sawplan("plans --json")["items"][-1]["id"]
    for page in (
        "/history",
        "/jobs",
        "/plan",
        "/line?name=A/0",
        "/history?view=plans",
        "/shift",
        f"/plans/{oldest}",
    ):
        assert api.admin.get(page).status_code == 200
    for name in ("URL", "TOKEN", "DATABASE_URL"):
        monkeypatch.delenv(f"SAWPLAN_{name}")
    assert sawplan("plans --archive old.db --json")["items"][-1]["id"] == 1
    for command in ("show 1", "verify 2", "replay 1", "diff 2", "at 2021-01-05", "show 1 --export plan.ptx"):
        sawplan(f"plans {command} --archive old.db")
    assert "line_completed" in sawplan("history events --archive old.db")
    assert "no plan 99" in sawplan("plans show 99 --archive old.db", exits=2)
