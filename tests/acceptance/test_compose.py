"""docker-compose.yml without Docker: its schema, and its commands run as processes on real servers."""

import re
import secrets
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.paths import ROOT
from tests.support.plant import Plant, environment
from tests.support.servers import eventually

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_it_meets_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


def test_it_has_no_fixed_secret_and_sawplan_is_not_root():
    variables = re.findall(r"\$\{(\w*(?:PASSWORD|TOKEN))(..)", COMPOSE.read_text())
    assert {name for name, _ in variables} == {"POSTGRES_PASSWORD", "REDIS_PASSWORD", "SAWPLAN_ADMIN_TOKEN"}
    assert {rule for _, rule in variables} == {":?"}
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]
    assert {name for name, service in SERVICES.items() if "healthcheck" not in service} == {"migrate", "saw"}


@pytest.mark.slow
def test_its_commands_cut_an_order_and_pass_their_health_checks(tmp_path, postgres, redis):
    database_url = postgres.new_database()
    with Plant(tmp_path, database_url, redis.url) as plant:
        password = secrets.token_hex()
        variables = {
            "POSTGRES_PASSWORD": password,
            "REDIS_PASSWORD": password,
            "SAWPLAN_ADMIN_TOKEN": plant.token,
            "SAW_SPEED": "100000",
        }

        def interpolated(text):
            return re.sub(r"\$\{(\w+):[?-]([^}]*)\}", lambda found: variables.get(found[1], found[2]), text)

        # What the Compose network and its mounts would provide.
        source, target, _ = interpolated(SERVICES["daemon"]["volumes"][0]).split(":")
        places = {
            f"postgresql://sawplan:{password}@postgres:5432/sawplan": database_url,
            f"redis://:{password}@redis:6379/0": redis.url,
            "http://daemon:": "http://127.0.0.1:",
            "0.0.0.0": "127.0.0.1",
            "8080": str(plant.port),
            target: str(ROOT / source),
        }

        def local(text):
            anywhere = "|".join(map(re.escape, places))
            return re.sub(anywhere, lambda found: places[found[0]], interpolated(text))

        def enter(name):
            service = SERVICES[name]
            plant.environment = environment(**{key: local(v) for key, v in service["environment"].items()})
            return [local(word) for word in service["command"]]

        def healthy(name):
            enter(name)
            _, program, *arguments = map(local, SERVICES[name]["healthcheck"]["test"])
            command = [Path(sys.executable).with_name(program), *arguments]
            return not subprocess.run(command, env=plant.environment, capture_output=True).returncode

        assert plant.command(*enter("migrate")).returncode == 0
        assert not healthy("replan")
        for name in ("daemon", "replan", "improve", "saw"):
            plant.start(name, *enter(name))
        eventually(plant.ready, "the services to be ready", 180)
        plant.erp.insert([("SO-1", "1", "HB-3.2", 2032, 1219, 500)])
        eventually(lambda: plant.erp.statuses() == {"SO-1/1": "completed"}, "the line to be cut")
        assert healthy("daemon")
        assert healthy("replan")
