"""Whatever a real daemon is sent, no secret comes out in its log."""

import httpx
import pytest

from tests.support.plant import Plant


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_no_secret_reaches_the_log_even_beside_a_traceback(database_url, redis, tmp_path):
    with Plant(tmp_path, database_url, redis.url) as plant:
        plant.command("migrate").check_returncode()
        plant.start("daemon", "daemon", "--port", str(plant.port))
        plant.wait_for_log("daemon", "listening")
        token = plant.http.post("/api/tokens", json={"name": "bo", "role": "planner"}).json()["token"]
        with httpx.Client(base_url=plant.url, trust_env=False) as browser:
            csrf = browser.post("/api/session", json={"token": token}).json()["csrf"]
            key = browser.cookies["sawplan_session"]
            assert browser.post("/api/session", json={"tokn": token}).status_code == 422
            assert browser.get(f"/api/absent?secret={token}").status_code == 404

            plant.erp.run("UPDATE tokens SET created_at = 'not a time' WHERE name = 'bo'")
            broken = plant.http.get("/api/tokens", headers={"Cookie": f"sawplan_session={key}"})
        assert (broken.status_code, broken.json()["error"]["code"]) == (500, "internal")
        assert plant.stop("daemon") == 0

    log = (tmp_path / "daemon.log").read_text()
    assert "not a time" in log
    assert [secret for secret in (plant.token, token, key, csrf) if secret in log] == []
