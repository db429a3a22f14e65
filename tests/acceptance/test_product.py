"""What a new user meets first: the README, the manual's links and the wheel."""

import re
import shlex
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PLACES_IN_THE_WHEEL = {
    "sawplan": "sawplan",
    "daemon/sawplan_daemon": "sawplan_daemon",
    "workers/sawplan_workers": "sawplan_workers",
    "migrations": "sawplan/_bundled/migrations",
    "config": "sawplan/_bundled/config",
    "examples": "sawplan/_bundled/examples",
}


def test_the_readmes_solve_command_plans_every_line():
    command = re.search(r"^    \.venv/bin/(sawplan solve .*)$", PAGES[0].read_text(), re.MULTILINE)[1]
    program, *arguments = shlex.split(command, comments=True)
    script = Path(sys.executable).with_name(program)
    done = subprocess.run([script, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "12 planned, 0 late, 0 rejected" in done.stdout


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(([^):]+)\)", page.read_text()):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_file_that_a_page_names_exists(page):
    source = "sawplan|daemon|workers|tests|benchmarks|config|docs|examples|migrations"
    named = re.findall(rf"`((?:{source})/[\w./-]*)`", page.read_text())
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_map_of_the_code_starts_at_files_that_exist():
    starts = re.findall(r"^\| `(\S+/)` \|.*\| `(\S+)` \|$", PAGES[1].read_text(), re.MULTILINE)
    assert starts
    assert [folder + file for folder, file in starts if not (ROOT / folder / file).exists()] == []


def test_no_folder_has_too_many_modules_to_take_in():
    folders = Counter(file.parent for source in PLACES_IN_THE_WHEEL for file in (ROOT / source).rglob("*.py"))
    assert {folder: count for folder, count in folders.items() if count > 16} == {}


def test_no_class_name_is_used_for_two_things():
    code = "\n".join(
        file.read_text() for source in PLACES_IN_THE_WHEEL for file in (ROOT / source).rglob("*.py")
    )
    names = Counter(re.findall(r"^class (\w+)", code, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_wheel_holds_all_that_the_program_reads_and_only_its_own_packages(tmp_path):
    (built,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(built) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert held == {
        f"{place}/{file.relative_to(ROOT / source)}"
        for source, place in PLACES_IN_THE_WHEEL.items()
        for file in (ROOT / source).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert {f"{name.partition('/')[0]}/py.typed" for name in held} <= held
