"""Requests made up from the OpenAPI document: none may break the server or get an undocumented answer."""

import subprocess
import sys

import pytest

from tests.support.shop import line

# Real names among the made-up ones, so that requests get past "not found".
CONFIG = """
[dictionaries.saws]
values = ["holzma"]
[dictionaries.lines]
values = ["A/1", "A/2", "A/3"]
[dictionaries.ids]
values = [1, 2, 3]
[parameters]
"path.saw" = { dictionary = "saws", probability = 0.8 }
"query.name" = { dictionary = "lines", probability = 0.6 }
"path.id" = { dictionary = "ids", probability = 0.7 }
"""
CHECKS = "status_code_conformance,content_type_conformance,response_schema_conformance,not_a_server_error"


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(api, database_url, tmp_path):
    api.shop.order(line("A/1", quantity=9000), line("A/2", 900, 500), line("A/3", 9000))
    api.shop.cut_next()
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    options = {
        "--header": f"Authorization: Bearer {api.token}",
        "--checks": CHECKS,
        "--phases": "fuzzing",
        "--max-examples": "8",
        "--seed": "1" if database_url.startswith("sqlite") else "2",  # So that each tries other requests.
        "--generation-database": "none",
        "--suppress-health-check": "all",
        "--exclude-path": "/readyz",  # It rightly answers 503, since no worker runs here.
    }
    arguments = [word for option in options.items() for word in option]
    run = subprocess.run(
        [sys.executable, "-m", "schemathesis.cli", "run", f"{api.url}/openapi.json", *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    operations = sum(map(len, api.ok("GET", "/openapi.json")["paths"].values()))
    assert f"Tested: {operations - 1}" in run.stdout
