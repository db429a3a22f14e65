"""What `sawplan up` prints when it is ready."""

import sys
from types import SimpleNamespace

import pytest

from sawplan.store.access.tokens import new_secret
from sawplan_daemon.cli.service.up import _welcome
from sawplan_daemon.supervise.data_folder import DataFolder

SECRET = new_secret()


@pytest.mark.parametrize("terminal", [True, False])
def test_the_link_has_its_token_only_on_a_terminal(terminal, tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("SAWPLAN_ADMIN_TOKEN", raising=False)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    folder = DataFolder(tmp_path)
    folder.token_file.write_text(SECRET)
    _welcome(SimpleNamespace(url="http://127.0.0.1:8080", folder=folder))
    printed = capsys.readouterr().out
    assert "http://127.0.0.1:8080/sign-in" in printed
    assert (f"/sign-in#{SECRET}" in printed, SECRET in printed) == (terminal, terminal)
