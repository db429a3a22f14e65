"""The examples in docs/library.md, run in order."""

import re
import tempfile

import sawplan
from tests.support import ptx_reader
from tests.support.paths import ROOT

MANUAL = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")


def test_the_library_examples_run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    names = {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL):
        exec(example, names)
    assert re.match(r"\d{4} sheets", capsys.readouterr().out)
    planned = names["plan"].outcomes[0].planned
    assert planned >= 500
    assert ptx_reader.rebuild((names["folder"] / "plan.ptx").read_bytes()).total() == planned


def test_every_public_name_is_documented_and_importable():
    for name in sawplan.__all__:
        assert getattr(sawplan, name) and re.search(rf"`{name}[`(]", MANUAL), name
