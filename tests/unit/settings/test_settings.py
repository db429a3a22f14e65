import json
from datetime import UTC, date, datetime, time

import pytest

from sawplan.bundled import bundled
from sawplan.cutting import Saw
from sawplan.planning import Shift, Weighting
from sawplan.settings import Servers, Settings, SettingsError, load_settings

TWO_SAWS = """
timezone = "America/Sao_Paulo"
holidays = [2027-01-01]
shifts = [{ days = ["mon", "sun"], start = "06:00", end = "24:00" }]
[planning]
urgency = 0
[saws.big]
[saws.small]
kerf = 3.2
board_length = [1000, 3000]
board_width = [1000, 2100]
shifts = []
[materials.HB]
thickness = 3.2
saw = "big"
boards = [{ length = 4880, width = 2170, cost = 31.5 }]
[materials."MDF 18"]
thickness = 18
saw = "small"
boards = [{ length = 2800, width = 2070 }]
"""
START = datetime(2027, 1, 4, tzinfo=UTC)


def test_the_defaults_are_the_mills():
    snapshot = load_settings(None).snapshot("holzma", [], START)
    assert snapshot.saw == Saw()
    assert snapshot.weighting == Weighting()
    assert list(snapshot.materials) == ["HB-2.5", "HB-3.2", "HB-4.8"]


def test_the_commented_mill_file_states_the_defaults():
    assert load_settings(bundled("config") / "holzma.toml") == Settings()


def test_each_saw_gets_its_own_materials_and_calendar():
    settings = Settings.from_toml(TWO_SAWS)
    big, small = (settings.snapshot(saw, [], START) for saw in ("big", "small"))
    assert (list(big.materials), list(small.materials)) == (["HB"], ["MDF 18"])
    assert big.calendar.shifts == (Shift(frozenset({0, 6}), time(6), time(0)),)
    assert (small.calendar.shifts, small.calendar.holidays) == ((), {date(2027, 1, 1)})
    assert (small.saw.kerf, small.weighting.urgency) == (32, 0)
    assert [settings.saw_for(code) for code in ("HB", "MDF 18", "oak")] == ["big", "small", None]
    assert settings.material_code(" mdf18") == "MDF 18"


def test_a_record_gives_the_same_settings_and_holds_no_server(monkeypatch):
    monkeypatch.setenv("SAWPLAN_DATABASE_URL", "postgresql://mill:hunter2@db/sawplan")
    settings = Settings.from_toml(TWO_SAWS)
    record = json.dumps(settings.to_json())
    assert Settings.from_json(json.loads(record)) == settings
    assert "hunter2" in Servers().database_url.get_secret_value()
    assert "hunter2" not in record + repr(Servers()) + Servers().model_dump_json()


def stocked(board="length = 4880, width = 2170", more="thickness = 3"):
    return f"[materials.X]\nboards = [{{ {board} }}]\n{more}"


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[saws.a]\nkref = 3", "saws.a: unknown key 'kref'; did you mean 'kerf'?"),
        ("database_url = 'x'", "unknown key 'database_url'"),
        (stocked("length = 7300, width = 1100"), "board 7300 x 1100 of X cannot be fed to saw holzma"),
        (stocked(more="thickness = 131"), "X is 131 thick"),
        (stocked(more="thickness = 3\nsaw = 'b'"), "given to saw 'b'"),
        (stocked(more=""), "materials.X.thickness is missing"),
        ("[saws.a]\n[saws.b]", "must say which saw"),
        ("[saws.a]\nbook_seconds = 0", "book_seconds is 0; it should be greater than 0"),
        ("[saws.a]\nstations = 0", 'set unloading = "manual"'),
        ("[saws.a]\nkerf = nan", "kerf is nan"),
        ("[saws.a]\nkerf = true", "kerf is True"),
        ("[saws.a]\nstrip_width = [2200, 100]", "write [100, 2200]"),
        ("[saws.a]\nwidth_trims = [2000, 200]", "leave nothing"),
        ("[saws.'a:b']", "'a:b' cannot name a saw"),
        ("shifts = [{ days = [], start = '06:00', end = '14:00' }]", "a shift needs at least one day"),
        ("shifts = [{ days = ['mon'], start = 6, end = 14 }]", "6 is not a time of day"),
        ("timezone = 'Mars/Olympus'", "not a time zone"),
        ("[import]\nencoding = 'rot13'", "not an encoding"),
        ("timezone = ", "not valid TOML"),
    ],
)
def test_a_fault_is_named(toml, message):
    with pytest.raises(SettingsError) as refusal:
        Settings.from_toml(toml)
    assert message in str(refusal.value)
