"""Reading a cabinet shop's lists, and saying in a few words what came of it."""

import pytest

from sawplan import Settings, millimetres, read_orders
from sawplan.formats.orders import OrderFileError
from tests.support.paths import ROOT
from tests.support.phrases import untranslated

SAMPLES = ROOT / "tests" / "unit" / "formats" / "orders" / "samples"
PLANT = (SAMPLES / "plant.toml").read_text()
SHOP = Settings.from_toml(PLANT)
CARCASS = ["2 MDF 18 720x560", "4 MDF 18 564x300"]


def read(content, settings=SHOP, **options):
    """In text, ` / ` ends a row."""
    data = content.replace(" / ", "\n").encode() if isinstance(content, str) else content
    try:
        orders = read_orders(data, "list.csv", settings, **options)
    except OrderFileError as error:
        doubts = [text for doubt in error.doubts for text in (doubt.cause, doubt.remedy)]
        _check_translated([*doubts, *(cause for cause in error.causes if isinstance(cause, str))])
        raise
    _check_translated([*orders.notes, *(problem.reason for problem in orders.problems())])
    return orders


def _check_translated(texts):
    """The board shows whatever the reader says, so each list that a test reads tests the catalogue too."""
    assert [left for text in texts for left in untranslated(text)] == []


def describe(line):
    """A grained part has first the side that lies along the board."""
    sides = {"length": (line.length, line.width), "width": (line.width, line.length)}
    size = "x".join(f"{millimetres(s):g}" for s in sides.get(line.grain) or sorted(sides["length"])[::-1])
    return (
        f"{line.quantity} {line.material} {size}"
        + " grained" * (line.grain != "none")
        + " dated" * bool(line.due)
    )


def parts(content, **options):
    orders = read(content, **options)
    assert not orders.faults
    return [describe(line) for line in orders.lines]


def refusal(content, **options):
    with pytest.raises(OrderFileError) as caught:
        read(content, **options)
    return caught.value
